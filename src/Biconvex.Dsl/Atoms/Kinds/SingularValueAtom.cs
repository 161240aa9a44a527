using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>A norm of the singular values of a matrix with so many rows, given column by column.</summary>
internal abstract class SingularValueAtom(int rows) : ParametricAtom(rows)
{
    /// <summary>A face has about as many forms as the matrix has entries, and each is as long.</summary>
    private const int MaxEntriesOfFace = 400;

    /// <summary>The operations for each entry and singular value, and for each entry of the epigraph's cone.</summary>
    private const int CostOfDecomposing = 10, CostOfLifting = 30;

    protected int Rows => (int)Parameter;

    internal sealed override bool IsSmoothAwayFromZero => false;

    internal sealed override double? ValueOfNothing => 0;

    internal sealed override bool HasAxis => true;

    internal sealed override long Work(int count)
    {
        long columns = count / Rows, order = Rows + columns;
        return CostOfDecomposing * Math.Min(Rows, columns) * count + CostOfLifting * order * order;
    }

    internal sealed override void ProjectDual(Span<double> y)
    {
        var decomposition = new ThinSvd(y, Rows);
        ProjectValues(decomposition.Values);
        decomposition.Compose(y);
    }

    /// <summary>
    /// A large matrix gets a rougher face: its subgradient can turn in any direction across the arguments. That leaves
    /// the gap as it is, and the check sees to it that the turn stays in the dual set.
    /// </summary>
    internal sealed override void WriteFace(
        ReadOnlySpan<double> arguments, double value, ReadOnlySpan<double> dual, IFaceWriter face)
    {
        if (dual.Length > MaxEntriesOfFace)
        {
            var length = Vectors.Norm(arguments);
            face.AddPiece(dual, 1);
            for (var i = 0; i < dual.Length; i++)
            {
                face.Add(i, 1);
                face.EndTurn(length, MaxTurn / Math.Sqrt(dual.Length), length > 0 ? arguments[i] / length : 0);
            }
            return;
        }

        // At a solution the two matrices share their singular vectors, and their sum has fewer ties than either.
        var sum = new double[dual.Length];
        Vectors.Add(arguments, value > 0 ? value : 1, dual, sum);
        var (left, right) = new ThinSvd(sum, Rows).Bases();
        WriteFace(new Frame(left, right, arguments.ToArray(), dual.ToArray(), face), value);
    }

    /// <summary>Projects singular values onto the unit ball of the dual norm.</summary>
    protected abstract void ProjectValues(Span<double> values);

    protected abstract void WriteFace(Frame frame, double value);

    /// <summary>Whole bases of singular vectors u and v, in which the arguments and the dual are diagonal.</summary>
    protected sealed record Frame(
        double[][] Left, double[][] Right, double[] Arguments, double[] Dual, IFaceWriter Face)
    {
        /// <summary>The number of singular values.</summary>
        public int Rank => Math.Min(Left.Length, Right.Length);

        public double[] Diagonal(double[] matrix) => [.. Enumerable.Range(0, Rank).Select(i => Right[i]
            .Select((entry, j) => entry * Vectors.Dot(Left[i], matrix.AsSpan(j * Left.Length))).Sum())];

        /// <summary>Adds factor × uᵢvⱼᵀ to the form that is being written.</summary>
        public void Add(int i, int j, double factor)
        {
            for (var k = 0; k < Dual.Length; k++)
                Face.Add(k, factor * Left[i][k % Left.Length] * Right[j][k / Left.Length]);
        }

        /// <summary>Writes the turn uᵢvⱼᵀ + sign × uⱼvᵢᵀ.</summary>
        public void Turn(int i, int j, double sign, double curvature, double range)
        {
            Add(i, j, 1);
            Add(j, i, sign);
            Face.EndTurn(curvature, range);
        }

        /// <summary>Writes the turns of the pair i towards the vectors that have no partner.</summary>
        public void TurnOutwards(int i, double curvature, double range)
        {
            for (var spare = Rank; spare < Math.Max(Left.Length, Right.Length); spare++)
            {
                Add(Left.Length > Rank ? spare : i, Left.Length > Rank ? i : spare, 1);
                Face.EndTurn(curvature, range);
            }
        }
    }
}
