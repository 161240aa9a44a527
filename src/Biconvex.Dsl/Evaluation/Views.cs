using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation;

/// <summary>Hands views to the kernels.</summary>
internal static class Views
{
    /// <summary>The numbers that a view's slots hold in an array.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static StridedMatrix In(this View view, double[] slots) =>
        new(slots, view.Offset, view.Rows, view.Columns, view.RowStride, view.ColumnStride);

    /// <summary>Its slots, column by column.</summary>
    public static IEnumerable<int> Slots(this View view) => Enumerable.Range(0, view.Count).Select(view.Flat);
}
