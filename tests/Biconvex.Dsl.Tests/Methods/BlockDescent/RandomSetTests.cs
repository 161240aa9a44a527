using Biconvex.Dsl.Methods;
using Biconvex.Dsl.Methods.BlockDescent;

namespace Biconvex.Dsl.Tests.Methods.BlockDescent;

/// <summary>
/// Convex fits within a random set, box and ℓ₁ term together. The check of the point, which shares no code with the
/// method, is the judge.
/// </summary>
public partial class RandomSetTests
{
    private const int Length = 9;

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    public void EverySetIsSolvedInClosedFormAndByDescent(int set)
    {
        for (var seed = 0; seed < 60; seed++)
        {
            var isSeparable = seed % 2 == 0;
            var scales = Matrix<double>.Build.DenseOfDiagonalVector(
                Draw.Vector(Length, seed, -1.5, 1.5).Map(power => Math.Pow(10, power)));
            var design = isSeparable ? scales : Draw.Matrix(Length, Length, seed + 100, -1, 1) * scales;
            var run = new SweepRun(new Fit(design, set, seed), seed: seed);

            Assert.True(run.Plan.IsProximable);
            Assert.Equal(isSeparable ? BlockMethod.Separable : BlockMethod.QuasiNewton, run.Plan.Choices[0].Method);
            Assert.True(run.Minimize() == Ending.Stationary, $"seed {seed}: {run.Verdict}");
            Assert.InRange(run.Objectives.Count, 1, isSeparable ? 2 : 30);
        }
    }

    [BiconvexModel]
    public partial class Fit(Matrix<double> design, int set, int seed)
    {
        private readonly Vector<double> _target = Draw.Vector(Length, seed + 200, -3, 3);
        private readonly Vector<double> _weights = Draw.Vector(Length, seed + 300, 0.2, 2);
        private readonly Vector<double> _signed = Draw.Vector(Length, seed + 400, -1, 1);
        private readonly double _shrink = seed % 3, _limit = 0.1 + seed % 5;

        [Variable(Block = 1, Lower = -0.5, Upper = 1)] public Vector<double> X { get; } = Draw.Zeros(Length);

        [Minimize]
        public double Cost()
        {
            var cost = SumSquares(design * X - _target) + _shrink * SumAbs(X);
            if (set == 5)
                cost += 8 * _limit * Norm2(X.PointwiseMultiply(_weights));
            return cost;
        }

        [Constraint]
        public IEnumerable<bool> Set()
        {
            if (set == 0)
                yield return Dot(_signed, X) == _limit / 5;
            if (set == 1)
                yield return Dot(_weights, X) <= _limit - 1;
            if (set == 2)
                yield return SumSquares(X.PointwiseMultiply(_weights) - _signed / 10) <= _limit;
            if (set == 3)
                yield return SumAbs(X.PointwiseMultiply(_signed)) <= _limit / 2;
            if (set == 4)
                yield return MaxAbs(X - _signed / 4) <= _limit / 4;
        }
    }
}
