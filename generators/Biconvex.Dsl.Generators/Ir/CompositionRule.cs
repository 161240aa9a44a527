namespace Biconvex.Dsl.Generators.Ir;

/// <summary>How an atom moves when one argument grows.</summary>
internal enum Monotonicity
{
    Increasing,
    Decreasing,

    /// <summary>It increases where the argument is nonnegative, and decreases where that is nonpositive.</summary>
    SignDependent,

    Nonmonotone,
}

/// <summary>A condition on an atom's second argument, which is data.</summary>
/// <param name="Condition">What must hold.</param>
/// <param name="Tested">Writes what it must hold of, in terms of the argument; null for the argument itself.</param>
internal sealed record ParameterCondition(Condition Condition, Func<string, string>? Tested);

/// <summary>One way in which an atom has a property: when its arguments have theirs.</summary>
/// <param name="Gives">The atom's property.</param>
/// <param name="Needs">The properties of its leading arguments.</param>
internal sealed record CompositionRule(Property Gives, params Property[] Needs)
{
    /// <summary>The sign that an argument must have for the rule to apply.</summary>
    public (int Argument, Property Sign)? Given { get; init; }

    public ParameterCondition[] Conditions { get; init; } = [];

    public static CompositionRule Convex(params Monotonicity[] arguments) =>
        Compose(Property.Convex, Property.Concave, arguments);

    public static CompositionRule Concave(params Monotonicity[] arguments) =>
        Compose(Property.Concave, Property.Convex, arguments);

    /// <summary>The rules of an affine atom, which is also convex and concave.</summary>
    public static CompositionRule[] Affine(params Monotonicity[] arguments) =>
        [new(Property.Affine, [.. arguments.Select(_ => Property.Affine)]), Convex(arguments), Concave(arguments)];

    public CompositionRule Where(Property sign, int argument = 0) => this with { Given = (argument, sign) };

    public CompositionRule If(Condition condition, Func<string, string>? tested = null) =>
        this with { Conditions = [.. Conditions, new(condition, tested)] };

    /// <summary>The composition rule of disciplined convex programming.</summary>
    private static CompositionRule Compose(Property curvature, Property opposite, Monotonicity[] arguments)
    {
        var needs = arguments.Select(monotonicity => monotonicity switch
        {
            Monotonicity.Increasing => curvature,
            Monotonicity.Decreasing => opposite,
            Monotonicity.SignDependent when curvature == Property.Convex => Property.ConvexInSize,
            _ => Property.Affine,
        });
        return new(curvature, [.. needs]);
    }
}
