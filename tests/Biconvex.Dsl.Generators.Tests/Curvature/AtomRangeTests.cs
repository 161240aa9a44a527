using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;
using Library = Biconvex.Dsl.Atoms;

namespace Biconvex.Dsl.Generators.Tests.Curvature;

public sealed class AtomRangeTests
{
    private static readonly double[] Points = [-3, -1, -0.4, 0, 0.2, 1, 1.5, 4];

    private static readonly Dictionary<Atom, Func<double, double, double>> Entrywise = new()
    {
        [Atom.Square] = (x, _) => x * x,
        [Atom.Abs] = (x, _) => Math.Abs(x),
        [Atom.Pos] = (x, _) => Library.Pos(x),
        [Atom.Exp] = (x, _) => Math.Exp(x),
        [Atom.Log] = (x, _) => Math.Log(x),
        [Atom.Sqrt] = (x, _) => Math.Sqrt(x),
        [Atom.Pow] = Math.Pow,
        [Atom.Softplus] = (x, _) => Library.Softplus(x),
        [Atom.XLogX] = (x, _) => Library.XLogX(x),
        [Atom.Huber] = Library.Huber,
        [Atom.KlDivergence] = Library.KlDivergence,
        [Atom.RelativeEntropy] = (x, y) => x * Math.Log(x / y),
        [Atom.QuadOverLin] = Library.QuadOverLin,
        [Atom.Max] = Math.Max,
        [Atom.Min] = Math.Min,
    };

    [Fact]
    public void EveryAtomHasLaws() => Assert.All(Enum.GetValues<Atom>().Select(AtomTable.Of), facts => Assert.True(facts.IsBilinear || facts.Laws.Length > 0));

    [Fact]
    public void ARangeHoldsEveryValueThatTheAtomTakes()
    {
        var intervals = (from lower in Points.Append(double.NegativeInfinity) from upper in Points.Append(double.PositiveInfinity) select new Interval(lower, upper)).ToList();
        var escapes =
            from atom in Entrywise
            from interval in intervals
            from y in Points
            let range = AtomTable.Of(atom.Key).Range([interval, new(y, y)])
            from x in Points.Where(x => interval.Lower <= x && x <= interval.Upper)
            let value = atom.Value(x, y)
            where double.IsFinite(value) && (value < range.Lower || value > range.Upper)
            select $"{atom.Key}({x}, {y}) = {value} is outside {range.Lower} to {range.Upper}";
        Assert.Empty(escapes);
    }
}
