namespace Biconvex.Dsl;

/// <summary>
/// Marks a partial class as a model. The generator proves it convex in each block and adds <c>Solve</c> to it.
/// </summary>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class BiconvexModelAttribute : Attribute;

/// <summary>
/// Marks a field or property that the solver chooses: a real or complex number, an array, a Math.NET vector or matrix,
/// or an array, list or dictionary of those. Its size is whatever it has when the model is solved.
/// </summary>
[AttributeUsage(AttributeTargets.Field | AttributeTargets.Property)]
public sealed class VariableAttribute : Attribute
{
    /// <summary>
    /// The variable's block, counted from 1. Left out, it is the lowest block in which the proof still holds.
    /// </summary>
    public int Block { get; set; }

    /// <summary>A lower bound on every entry, which holds at every evaluation.</summary>
    public double Lower { get; set; } = double.NegativeInfinity;

    /// <summary>An upper bound on every entry, which holds at every evaluation.</summary>
    public double Upper { get; set; } = double.PositiveInfinity;
}

/// <summary>
/// Marks the parameterless method or getter whose <see cref="double"/> value is made as small as possible.
/// </summary>
[AttributeUsage(AttributeTargets.Method | AttributeTargets.Property)]
public sealed class MinimizeAttribute : Attribute
{
    /// <summary>
    /// Skips the proof that it is convex in each block. The result then says that convexity was assumed.
    /// </summary>
    public bool AssumeConvex { get; set; }
}

/// <summary>
/// Marks the parameterless method or getter whose <see cref="double"/> value is made as large as possible.
/// </summary>
[AttributeUsage(AttributeTargets.Method | AttributeTargets.Property)]
public sealed class MaximizeAttribute : Attribute
{
    /// <summary>
    /// Skips the proof that it is concave in each block. The result then says that convexity was assumed.
    /// </summary>
    public bool AssumeConvex { get; set; }
}

/// <summary>
/// Marks a parameterless method or getter that must be true: comparisons with <c>&lt;=</c>, <c>&gt;=</c> and <c>==</c>
/// joined by <c>&amp;&amp;</c>, or a sequence of them.
/// </summary>
[AttributeUsage(AttributeTargets.Method | AttributeTargets.Property)]
public sealed class ConstraintAttribute : Attribute
{
    /// <summary>
    /// Skips the proof that it is convex in each block. The result then says that convexity was assumed.
    /// </summary>
    public bool AssumeConvex { get; set; }
}

/// <summary>
/// Marks a field or property that holds another model, or an array, list or dictionary of them. Their variables and
/// constraints join this model's. Their objectives count only where this model's code calls them.
/// </summary>
[AttributeUsage(AttributeTargets.Field | AttributeTargets.Property)]
public sealed class PartAttribute : Attribute
{
    /// <summary>
    /// Says that it is meant as data: its variables keep their values, and its constraints are left out.
    /// </summary>
    public bool Hold { get; set; }
}
