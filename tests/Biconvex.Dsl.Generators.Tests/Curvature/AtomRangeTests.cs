using System.Reflection;
using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;
using Library = Biconvex.Dsl.Atoms;

namespace Biconvex.Dsl.Generators.Tests.Curvature;

public sealed class AtomRangeTests
{
    private static readonly double[] Points = [-3, -1, -0.4, 0, 0.2, 1, 1.5, 4];

    private static readonly Dictionary<Atom, Func<double, double, double>> Entrywise = new()
    {
        [new SquareAtom()] = (x, _) => x * x,
        [new AbsAtom()] = (x, _) => Math.Abs(x),
        [new PosAtom()] = (x, _) => Library.Pos(x),
        [new ExpAtom()] = (x, _) => Math.Exp(x),
        [new LogAtom()] = (x, _) => Math.Log(x),
        [new SqrtAtom()] = (x, _) => Math.Sqrt(x),
        [new CbrtAtom()] = (x, _) => Math.Cbrt(x),
        [new PowAtom()] = Math.Pow,
        [new SoftplusAtom()] = (x, _) => Library.Softplus(x),
        [new XLogXAtom()] = (x, _) => Library.XLogX(x),
        [new HuberAtom()] = Library.Huber,
        [new KlDivergenceAtom()] = Library.KlDivergence,
        [new RelativeEntropyAtom()] = (x, y) => x * Math.Log(x / y),
        [new QuadOverLinAtom()] = Library.QuadOverLin,
        [new HypotAtom()] = double.Hypot,
        [new MaxAtom()] = Math.Max,
        [new MinAtom()] = Math.Min,
    };

    [Fact]
    public void EveryAtomHasCompositionRules()
    {
        var types = typeof(Atom).Assembly.GetTypes().Where(type =>
            type.IsSubclassOf(typeof(Atom)) && !type.IsAbstract && type.Namespace == typeof(AbsAtom).Namespace);
        var atoms = types.Select(type => Atom.Named(type.Name[..^nameof(Atom).Length])!).ToList();
        Assert.NotEmpty(atoms);
        Assert.All(atoms, atom => Assert.True(atom.Curvature == Convexity.Bilinear || atom.Rules(null).Length > 0));
    }

    [Fact]
    public void EveryNumericMethodOfTheLibraryIsAnAtom()
    {
        var methods = typeof(Library).GetMethods(BindingFlags.Public | BindingFlags.Static);
        Assert.All(
            methods.Where(method => method.ReturnType != typeof(bool)),
            method => Assert.NotNull(Atom.Named(method.Name)));
    }

    [Fact]
    public void ARangeHoldsEveryValueThatTheAtomTakes()
    {
        var intervals = (from lower in Points.Append(double.NegativeInfinity)
                         from upper in Points.Append(double.PositiveInfinity)
                         select new Interval(lower, upper)).ToList();
        var escapes =
            from atom in Entrywise
            from interval in intervals
            from y in Points
            let range = atom.Key.Range([interval, new(y, y)])
            from x in Points.Where(x => interval.Lower <= x && x <= interval.Upper)
            let value = atom.Value(x, y)
            where double.IsFinite(value) && (value < range.Lower || value > range.Upper)
            select $"{atom.Key}({x}, {y}) = {value} is outside {range.Lower} to {range.Upper}";
        Assert.Empty(escapes);
    }
}
