namespace Biconvex.Dsl.Global.Factorable;

/// <summary>Defines one column in terms of earlier ones.</summary>
/// <param name="result">The column.</param>
/// <param name="arguments">The columns that it reads.</param>
internal abstract class Operation(int result, params int[] arguments)
{
    public int Result { get; } = result;

    public int[] Arguments { get; } = arguments;

    /// <summary>The user's expression, for messages.</summary>
    public string Source { get; set; } = "";

    /// <summary>Whether it only serves to tighten the relaxation, so that a point need not obey it.</summary>
    public bool IsImplied { get; init; }

    /// <summary>Whether its relaxation is made exact by splitting the ranges of its arguments.</summary>
    public bool IsBranchedOn => this is Product or Curve && !IsImplied;

    public abstract double Value(ReadOnlySpan<double> columns);

    /// <summary>Narrows the result by the arguments, and the arguments by the result.</summary>
    public abstract void Propagate(Box box);

    /// <summary>
    /// Where it is convex, a row that keeps the result above its tangent at a point, or near it if it is too steep
    /// there. The row holds throughout the box.
    /// </summary>
    public virtual LinearRow? Tangent(ReadOnlySpan<double> columns, Box box) => null;
}

/// <summary>An affine form that needs a range of its own. A row of the program ties the two together.</summary>
internal sealed class Sum(int result, Affine form) : Operation(result, [.. form.Entries.Select(entry => entry.Column)])
{
    public LinearRow Row => LinearRow.Of(form - Affine.Of(Result), 0, 0);

    public override double Value(ReadOnlySpan<double> columns) => form.At(columns);

    public override void Propagate(Box box)
    {
        var (lower, upper) = form.Range(box);
        box.Narrow(Result, lower, upper);
    }
}
