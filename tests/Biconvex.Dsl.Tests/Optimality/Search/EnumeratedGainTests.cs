using static Biconvex.Dsl.Tests.Optimality.Search.SmallProgram;

namespace Biconvex.Dsl.Tests.Optimality.Search;

/// <summary>Seeded convex programs, whose gain and multipliers are found by trying every active set.</summary>
public class EnumeratedGainTests
{
    private const int Columns = 3, Rows = 3, Programs = 40;

    public enum Candidates
    {
        Exact,
        Poor,
        None,
    }

    [Theory]
    [InlineData(Candidates.Exact, true)]
    [InlineData(Candidates.Exact, false)]
    [InlineData(Candidates.Poor, true)]
    [InlineData(Candidates.Poor, false)]
    [InlineData(Candidates.None, true)]
    [InlineData(Candidates.None, false)]
    public void APointPassesOnlyIfItsGainIsWithinTheAllowance(Candidates kind, bool hasFactor)
    {
        List<string> faults = [];
        for (var seed = 0; seed < Programs; seed++)
        {
            var root = Draw.Matrix(Columns + 1, Columns, 10 * seed, -1, 1);
            var hessian = root.TransposeThisAndMultiply(root);
            var gradient = Draw.Vector(Columns, 10 * seed + 1, -1, 1);

            // The last rows are the lower bounds. The first has no slack, and the others from 0.001 to 1.
            var rows = Draw.Matrix(Rows, Columns, 10 * seed + 2, -1, 1)
                .Stack(-Matrix<double>.Build.DenseIdentity(Columns));
            var slacks = Draw.Vector(Rows + Columns, 10 * seed + 3, -3, 0).Map(power => Math.Pow(10, power));
            slacks[0] = 0;

            var (gain, multipliers) = Enumerate(hessian, gradient, rows, slacks);
            var candidates = kind switch
            {
                Candidates.Exact => multipliers,
                Candidates.Poor => Draw.Vector(Rows, 10 * seed + 4, 0, 3),
                _ => Draw.Zeros(Rows),
            };
            foreach (var share in new[] { 0.99, 4 })
            {
                var program = new SmallProgram(hessian.ToArray(), gradient.ToArray(), share * gain);
                for (var i = 0; i < Rows; i++)
                    program.Row(Inequality(slacks[i], candidates[i]), rows.Row(i).ToArray());
                for (var j = 0; j < Columns; j++)
                    program.Bound(j, slacks[Rows + j]);
                var (estimate, _) = program.Run(hasFactor ? program : null);
                if (program.Passes(estimate) != share > 1 || estimate.Gain < (1 - 1e-6) * Math.Min(share, 1) * gain)
                    faults.Add($"Seed {seed} gains {gain}, and {share} times that gave {estimate}.");
            }
        }
        Assert.True(faults.Count == 0, string.Join('\n', faults));
    }

    /// <summary>The optimum solves a KKT system, is feasible, and has no negative multiplier.</summary>
    private static (double Gain, Vector<double> Multipliers) Enumerate(
        Matrix<double> hessian, Vector<double> gradient, Matrix<double> rows, Vector<double> slacks)
    {
        const double Error = 1e-10;
        var inverse = hessian.Inverse();
        for (var subset = 0; subset < 1 << slacks.Count; subset++)
        {
            if (int.PopCount(subset) > Columns)
                continue;
            var active = Matrix<double>.Build.DenseDiagonal(slacks.Count, slacks.Count, i => (subset >> i) & 1);
            var idle = Matrix<double>.Build.DenseIdentity(slacks.Count) - active;
            var system = active * rows * inverse * rows.Transpose() * active + idle;
            var multipliers = active * system.Solve(-active * (slacks + rows * inverse * gradient));
            var step = -inverse * (gradient + multipliers * rows);
            if (multipliers.Minimum() >= 0 && (rows * step - slacks).Maximum() <= Error)
                return (-gradient * step - step * (hessian * step) / 2, multipliers);
        }
        throw new InvalidOperationException("No active set is optimal.");
    }
}
