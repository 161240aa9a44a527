using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation;

/// <summary>
/// A matrix product or a convolution, whose three parts may each be read from its own array of slots.
/// </summary>
internal readonly record struct Bilinear(
    View Result, View Left, View Right, bool IsConvolution = false, bool IsLeftData = false)
{
    /// <summary>Its multiplications, if it is computed directly.</summary>
    public long Work => (long)Left.Count * (IsConvolution ? Right.Rows : Right.Columns);

    public void Add(double[] result, double[] left, double[] right, Workspace workspace)
    {
        if (IsConvolution)
            Convolution.Add(
                Result.In(result), Left.In(left), Right.In(right), workspace.Binder.HasSteepAtom, workspace.Threads);
        else
            DenseProduct.Add(Result.In(result), 1, Left.In(left), Right.In(right), workspace.Threads);
    }

    public void PullLeft(double[] left, double[] result, double[] right, Workspace workspace)
    {
        if (IsConvolution)
            Convolution.AddCorrelation(
                Left.In(left), Result.In(result), Right.In(right), workspace.Binder.HasSteepAtom, workspace.Threads);
        else
            DenseProduct.Add(Left.In(left), 1, Result.In(result), Right.Transpose().In(right), workspace.Threads);
    }

    public void PullRight(double[] right, double[] result, double[] left, Workspace workspace)
    {
        if (IsConvolution)
            Convolution.AddCorrelation(
                Right.In(right), Result.In(result), Left.In(left), workspace.Binder.HasSteepAtom, workspace.Threads);
        else
            DenseProduct.Add(Right.In(right), 1, Left.Transpose().In(left), Result.In(result), workspace.Threads);
    }
}
