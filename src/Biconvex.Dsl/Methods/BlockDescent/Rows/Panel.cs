using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// The problems of a few rows, side by side in a thread's scratch memory. Each line holds one number of every row, so a
/// register works on several rows at once.
/// </summary>
internal unsafe struct Panel
{
    /// <summary>Lines that are a power of two apart would fight for a few places in the cache.</summary>
    private const int Skew = 8;

    /// <summary>
    /// Lines for each unknown: its value, its start, a spare, its gradient, and its <see cref="Coordinate"/>.
    /// </summary>
    private const int LinesPerUnknown = 4 + RuleLines, RuleLines = 5;

    private const int LinesOfValues = 4;

    private readonly StridedMatrix _lines;

    public Panel(int height, int unknowns)
    {
        Height = height;
        Unknowns = unknowns;
        Pairs = unknowns * (unknowns + 1) / 2;
        Stride = height > Skew ? height + Skew : height;
        _lines = Scratchpad<Panel>.StridedMatrix((int)Stride, LinesPerUnknown * unknowns + Pairs + LinesOfValues);
        X = (double*)Unsafe.AsPointer(ref _lines.GetPinnableReference());
        Gradient = X + unknowns * Stride;
        Hessian = Gradient + unknowns * Stride;
        Values = Hessian + Pairs * Stride;
        StartValues = Values + Stride;
        StartPenalties = StartValues + Stride;
        Promises = StartPenalties + Stride;
        Start = Promises + Stride;
        Spare = Start + unknowns * Stride;
    }

    /// <summary>The rows that it holds now. The lanes after them are ignored.</summary>
    public Extent Rows { get; set; }

    public int Height { get; }

    public int Unknowns { get; }

    /// <summary>From one line to the next.</summary>
    public nint Stride { get; }

    public int Pairs { get; }

    public double* X { get; }

    public double* Gradient { get; }

    /// <summary>Its upper triangle, column by column.</summary>
    public double* Hessian { get; }

    /// <summary>What the terms cost each row.</summary>
    public double* Values { get; }

    public double* StartValues { get; }

    /// <summary>What the proximable terms cost each row at its start.</summary>
    public double* StartPenalties { get; }

    /// <summary>What each row's model gains by its step.</summary>
    public double* Promises { get; }

    public double* Start { get; }

    public double* Spare { get; }

    /// <summary>The place of Hessian[k, l] among its lines, for k ≤ l.</summary>
    [MethodImpl(Simd.Inline)]
    public static nint Pair(nint k, nint l) => (l * (l + 1) >> 1) + k;

    /// <summary>Five lines, in the order of the fields of a <see cref="Coordinate"/>.</summary>
    [MethodImpl(Simd.Inline)]
    public readonly double* Rule(nint unknown) => Spare + (Unknowns + RuleLines * unknown) * Stride;

    /// <summary>Clears the gradients, the Hessians and the values.</summary>
    public readonly void ClearModel() => new Span<double>(Gradient, (int)(StartValues - Gradient)).Clear();

    /// <summary>Some lines, as the columns of a matrix.</summary>
    public readonly StridedMatrix Lines(double* first, int count) =>
        new(_lines.Items, _lines.Offset + (int)(first - X), Height, count, 1, (int)Stride);

    [MethodImpl(Simd.Inline)]
    public readonly void SetRule(Extent rows, int unknown, in Coordinate coordinate)
    {
        for (double* rule = Rule(unknown) + rows.Start, end = rule + rows.Count; rule < end; rule++)
        {
            rule[0] = coordinate.Ridge;
            rule[Stride] = coordinate.Linear;
            rule[2 * Stride] = coordinate.L1Weights;
            rule[3 * Stride] = coordinate.Lower;
            rule[4 * Stride] = coordinate.Upper;
        }
    }
}
