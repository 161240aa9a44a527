using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>What can be proved of every entry of a value. Those up to <see cref="LogConvex"/> speak of one block, with the others frozen.</summary>
internal enum Property
{
    Affine,
    Convex,
    Concave,

    /// <summary>Its absolute value is convex: it is affine, or convex and not negative, or concave and not positive.</summary>
    ConvexInSize,

    /// <summary>It is not negative and its square root is convex, as a sum of squares is.</summary>
    RootConvex,

    /// <summary>It is not negative and its logarithm is convex, as a sum of exponentials is.</summary>
    LogConvex,

    Nonnegative,
    Nonpositive,

    /// <summary>It lies above the lower end of the range that the model's plain constraints give it.</summary>
    AboveFloor,

    /// <summary>It lies below the upper end of that range.</summary>
    BelowCeiling,
}

/// <summary>How an atom moves when one argument grows.</summary>
internal enum Slope
{
    Rising,
    Falling,

    /// <summary>It rises with the argument's distance from zero.</summary>
    Outward,

    Unknown,
}

/// <summary>A condition on an atom's second argument, which is data.</summary>
/// <param name="Template">C# for what is tested, in which <c>{0}</c> is the argument.</param>
/// <param name="Condition">What must hold of it.</param>
internal sealed record ParameterRule(string Template, Condition Condition);

/// <summary>One way in which an atom has a property: when its arguments have theirs.</summary>
/// <param name="Gives">The atom's property.</param>
/// <param name="Needs">The properties of its leading arguments.</param>
internal sealed record Law(Property Gives, params Property[] Needs)
{
    /// <summary>The sign that an argument must have for the law to apply.</summary>
    public (int Argument, Property Sign)? Given { get; init; }

    public ParameterRule[] Rules { get; init; } = [];

    public static Law Convex(params Slope[] slopes) => Compose(Property.Convex, Property.Concave, slopes);

    public static Law Concave(params Slope[] slopes) => Compose(Property.Concave, Property.Convex, slopes);

    /// <summary>The laws of a linear atom.</summary>
    public static Law[] Affine(Slope slope) => [new(Property.Affine, Property.Affine), Convex(slope), Concave(slope)];

    public Law Where(Property sign, int argument = 0) => this with { Given = (argument, sign) };

    public Law If(Condition condition, string template = "{0}") => this with { Rules = [.. Rules, new(template, condition)] };

    /// <summary>The composition rule of disciplined convex programming.</summary>
    private static Law Compose(Property curvature, Property opposite, Slope[] slopes) => new(curvature, [.. slopes.Select(slope => slope switch
    {
        Slope.Rising => curvature,
        Slope.Falling => opposite,
        Slope.Outward when curvature == Property.Convex => Property.ConvexInSize,
        _ => Property.Affine,
    })]);
}
