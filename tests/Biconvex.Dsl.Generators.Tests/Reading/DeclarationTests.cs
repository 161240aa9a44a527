using System.Reflection;

namespace Biconvex.Dsl.Generators.Tests.Reading;

/// <summary>The kinds of class that may be a model.</summary>
public class DeclarationTests
{
    private const string First = """
        namespace Shop.@event
        {
            public abstract class Priced<TKey>
            {
                [Variable(Block = 1)] public double Amount = 2;

                protected double Price => 3;
                protected abstract double Tax { get; }
                protected abstract double Extra();
                protected double Cost() => Price * Amount + Tax + Extra() + new List<TKey> { default! }.Count * Amount;
            }

            [BiconvexModel]
            public sealed partial class Derived : Priced<string>
            {
                protected override double Tax => 0.5;
                protected override double Extra() => Amount * Amount;
                [Minimize] public double Value() => Cost();
            }

            public partial record struct Outer<T>
            {
                public partial interface IInner
                {
                    [BiconvexModel]
                    public partial record Nested<U>(double Target)
                    {
                        public Nested() : this(5) { }
                        [Variable] public double @in { get; set; } = 1;
                        [Minimize] public double Value() => Square(@in - Target) + typeof(U).Name.Length + typeof(T).Name.Length;
                    }
                }
            }
        }

        [BiconvexModel]
        public partial class Split
        {
            private double _backed = 4;

            [Variable] public double Backed { get => _backed; private set => _backed = value; }
            public SolveResult Solve(int seed) => Solve(new SolveOptions { Seed = seed });
            public override string ToString() => $"{Backed}";
            private partial double Part();
        }

        [BiconvexModel]
        public partial class Parent
        {
            [Variable] public double A = 3;
            [Minimize] public double Value() => A * A;
        }

        [BiconvexModel]
        public partial class Child : Parent
        {
            [Variable] public double B = 1;
            [Constraint] public bool Sum() => A + B >= 1;
        }

        [BiconvexModel] public partial class parent { [Variable] public double A = 2; [Minimize] public double Value() => 7 * A; }

        [BiconvexModel]
        public partial class Aliased
        {
            private readonly double[] _same;

            public Aliased() => _same = X;

            [Variable] public double[] X { get; } = [1, 2];
            [Minimize] public double Value() => X[0] * _same[1];
        }
        """;

    private const string Second = """
        using Root = System.Math;

        public partial class Split
        {
            [Minimize] public double Value() => Part() + new object().ToString()!.Length;
            private partial double Part() => Root.Sqrt(9) * _backed * Backed;
        }
        """;

    private static readonly Lazy<Assembly> Built = new(() => Harness.Load(First, Second));

    [Theory]
    [InlineData("Shop.event.Derived", "Amount", 8)]
    [InlineData("Shop.event.Outer`1+IInner+Nested`1[Parent,Split]", "in", -8)]
    [InlineData("Split", "Backed", 24)]
    [InlineData("Parent", "A", 6)]
    [InlineData("Child", "A", 6)]
    [InlineData("parent", "A", 7)]
    public void HasTheValueAndSlopeOfItsObjective(string type, string variable, double slope)
    {
        var model = Built.Value.New(type);
        object gradient = model.Gradient();
        Assert.Equal(slope, gradient.GetType().GetProperty(variable)!.GetValue(gradient));
        Assert.Equal((double)model.Value(), (double)model.Gradient(1, (dynamic)gradient), 1e-12);
    }

    [Fact]
    public void DataThatIsAVariableUnderAnotherNameIsCaught() =>
        Assert.Contains(
            "_same", Assert.Throws<ModelException>(() => { Built.Value.New("Aliased").Gradient(); }).Message);

    [Fact]
    public void NoneOfThemGetsADiagnostic() => Assert.Empty(Harness.Diagnose(First, Second));
}
