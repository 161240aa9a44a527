using Biconvex.Dsl.Methods.BlockDescent;
using Biconvex.Dsl.Solving;

namespace Biconvex.Dsl.Tests.Solving;
public class Explore
{
    [Fact] public void Run()
    {
        var d = SolverSettings.Default; var m = d.Methods; var o = new System.Text.StringBuilder();
        SolverSettings N(Biconvex.Dsl.Methods.Newton.NewtonSettings n) => d with { Methods = m with { Newton = n } };
        SolverSettings B(Biconvex.Dsl.Methods.BlockDescent.BlockDescentSettings n) => d with { Methods = m with { BlockDescent = n } };
        void Go(string fam, int count, Func<int, object> make, SolveOptions opt, params (string, SolverSettings)[] sets)
        { foreach (var (n, s) in sets.Prepend(("default", d))) { var rs = Enumerable.Range(0, count).Select(i => Models.Solve(make(10 * i), s, opt)).ToList(); o.AppendLine($"{fam} {n} solved {rs.Count(r => r.IsSolved)} kkt {rs.Count(r => r.Status == SolveStatus.KktPoint)} sw {rs.Sum(r => r.Sweeps)} obj {rs.Sum(r => r.Objective):G7} optima {rs.Sum(r => r.Optima.Count)} | {string.Join(' ', rs.Take(14).Select(r => r.Status.ToString()[0] + "" + r.Sweeps))}"); } }
        (string, SolverSettings)[] newton = [("corr", N(new() { MaxCorrections = 0 })), ("rescale", N(new() { RescaleGrowth = 1e300 })), ("settle", N(new() { StepsToSettle = 100000 })), ("restart", N(new() { MaxRestarts = 0 })), ("joint", d with { RetriesJointly = false }), ("blocks", d with { RetriesByBlocks = false })];
        Go("pool", 60, s => new RandomPooling(s, 8, 3, 5), new() { MaxSweeps = 1000 }, newton);
        Go("bmi", 14, s => new RandomFeedback(s), new() { MaxSweeps = 3000 }, newton);
        Go("far", 5, s => new FarProduct(Math.Pow(10, 2 + s / 5)), new(), newton);
        Go("pool4", 30, s => new RandomPooling(s, 8, 3, 5), new() { Starts = 8, MaxSweeps = 1000 }, ("held", d with { HoldsEvenStartsClose = false }));
        (string, SolverSettings)[] bd = [("extra", B(new() { Extrapolates = false })), ("w1", B(new() { SlowdownWindow = 1, SlowdownWindowWithBounds = 1 })), ("winf", B(new() { SlowdownWindow = 100000, SlowdownWindowWithBounds = 100000 })), ("overdue", B(new() { FirstOverdueCheck = int.MaxValue }))];
        Go("nmf", 6, s => new RandomFactors(Draw.Matrix(60, 40, s), 8, 0), new(), bd);
        Go("svd", 6, s => new RandomFactors(Draw.Matrix(60, 40, s), 8, double.NegativeInfinity), new(), bd);
        Go("ill", 4, s => new RandomFactors((Draw.Matrix(60, 5, s) + 1) * (Draw.Matrix(5, 40, s + 1) + 1) + 0.01 * Draw.Matrix(60, 40, s + 2), 6, 0), new(), bd);
        File.WriteAllText("/tmp/explore.txt", o.ToString());
    }
}
