using System.ComponentModel;
using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>
/// ‖A − L R‖² for dense or sparse data A. It is evaluated through Gram matrices, so the residual is never formed.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class MatrixFitTerm : Term
{
    /// <summary>Below this share of its terms' size, the Gram form of the value has lost too many digits.</summary>
    private const double CloseFit = 1e-4;

    private View _left, _right;
    private ulong _leftBlocks, _rightBlocks;

    internal FitTarget Target { get; private set; } = new DenseTarget();

    /// <summary>What the squared norm is multiplied by.</summary>
    internal double Weight { get; private set; } = 1;

    /// <summary>Counts the bindings, after each of which the data may differ.</summary>
    internal int Version { get; private set; }

    internal override long Work =>
        ((long)_left.Rows * _right.Rows + _left.Rows + _right.Rows) * _left.Columns * _left.Columns;

    /// <summary>Takes the data and the two factors. The source is the residual as written.</summary>
    public void Set(Binder binder, string source, DataView data, string dataSource, View left, View right)
    {
        ArgumentNullException.ThrowIfNull(binder);
        CheckSizes(source, data, left, right);
        binder.Distinct(data.Storage, dataSource);
        Set(binder, Copy(data, binder.EarlierCopies), 1, left, right.Transpose());

        // The norm is finite if every entry is, which spares a second reading.
        if (!double.IsFinite(Target.SumSquares))
            binder.Finite(data, dataSource);
    }

    internal static void CheckSizes(string source, DataView data, View left, View right)
    {
        if (left.Columns != right.Rows)
            throw BindFault.Misfit(source, left, right);
        View.ColumnMajor(0, left.Rows, right.Columns).Like(data.Layout, source);
    }

    /// <summary>Makes it weight × ‖A − X Yᵀ‖².</summary>
    internal void Set(Binder binder, FitTarget target, double weight, View x, View y)
    {
        Target = target;
        Weight = weight;
        _left = x;
        _right = y;
        (_leftBlocks, _rightBlocks) = (binder.BlocksOf(x.Offset), binder.BlocksOf(y.Offset));
    }

    /// <summary>The slots of X or of Y, each with a column for each component.</summary>
    internal View Factor(Side side) => side == Side.Left ? _left : _right;

    /// <summary>
    /// The value, from one side's product with the data and the two factors' Gram matrices in either order.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    internal double Value(
        Workspace workspace, Side side, in StridedMatrix cross, in StridedMatrix gram, in StridedMatrix otherGram)
    {
        var value = Target.SumSquares - 2 * Entrywise.Dot(Factor(side).In(workspace.Values), cross)
            + Entrywise.Dot(gram, otherGram);
        var size = Target.SumSquares;
        for (var k = 0; k < gram.Rows; k++)
            size += gram[k, k] * otherGram[k, k];
        return Weight
            * (value >= CloseFit * size
                ? value
                : Target.Misfit(_left.In(workspace.Values), _right.In(workspace.Values), workspace.Threads));
    }

    internal override void Clear() => Version++;

    /// <summary>The product with the data is that of a factor which has stood still, if one has.</summary>
    internal override double Evaluate(Workspace workspace, ulong changed) =>
        FitProducts.Of(this, workspace).Value((changed & _rightBlocks) == 0 ? Side.Left : Side.Right);

    internal override void Pullback(Workspace workspace, double weight, ulong blocks)
    {
        var products = FitProducts.Of(this, workspace);
        if ((blocks & _leftBlocks) != 0)
            products.AddGradient(Side.Left, weight, _left.In(workspace.Adjoints));
        if ((blocks & _rightBlocks) != 0)
            products.AddGradient(Side.Right, weight, _right.In(workspace.Adjoints));
    }

    internal override void Linearize(Workspace workspace, Partials partials) =>
        new MatrixFitPartials(this, workspace, partials).Give();

    private FitTarget Copy(DataView data, DenseTarget[] earlier)
    {
        if (data.Storage is Matrix<double> matrix && SparseTarget.Suits(matrix))
        {
            var sparse = Target as SparseTarget ?? new();
            sparse.Fill(matrix, data.IsTransposed);
            return sparse;
        }
        if ((long)data.Rows * data.Columns > Array.MaxLength)
            throw new BindFault($"a {data.Layout.Size} matrix of data is too large and too full to hold");
        foreach (var copy in earlier)
        {
            if (copy.Holds(data))
                return copy;
        }
        var dense = Target as DenseTarget ?? new();
        dense.Fill(data);
        return dense;
    }
}
