using Biconvex.Dsl.Generators.Derivatives;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>A step that computes a formula, with derivatives that are written out.</summary>
/// <param name="Source">What the user wrote.</param>
/// <param name="Blocks">The blocks whose change it must follow.</param>
/// <param name="Formula">What it computes.</param>
/// <param name="Held">Where a pass finds each operand.</param>
internal abstract record FormulaStep(string Source, ulong Blocks, Formula Formula, Dictionary<Operand, string> Held) : Step(Source, Blocks)
{
    /// <summary>The expression for an operand's slot.</summary>
    protected virtual string SlotOf(Operand operand) => Held[operand];

    protected string ValueOf(Operand operand) => operand.Kind is OperandKind.Slot or OperandKind.View ? $"v[{SlotOf(operand)}]" : Held[operand];

    protected Differentiation OnScalars(SourceWriter code) => Differentiate(code, ValueOf, "Sys::Math.", "Dsl::Atoms.", "Bcx::Smooth.");

    protected static Differentiation Differentiate(SourceWriter code, Func<Operand, string> read, string math, string atoms, string smooth)
    {
        var locals = 0;
        return new(read, template => template.Replace("Math.", math).Replace("Atoms.", atoms).Replace("Smooth.", smooth), value =>
        {
            var name = $"t{++locals}";
            code.Line($"var {name} = {value};");
            return name;
        });
    }

    /// <summary>A weight of zero is skipped, since an unused row may be infinitely steep.</summary>
    protected void PullScalar(SourceWriter code, string target) => code.Block($"if (a[{target}] is not 0 and var weight)", () =>
    {
        foreach (var (operand, derivative) in OnScalars(code).First(Formula, new("weight")))
            ForBlocks(code, operand.Blocks, $"a[{SlotOf(operand)}] += {derivative};");
    });

    protected void GivePartials(SourceWriter code, string target)
    {
        var differentiation = OnScalars(code);
        differentiation.Annihilates = true;
        foreach (var (operand, derivative) in differentiation.First(Formula, Factor.One))
            code.Line($"partials.First({target}, {SlotOf(operand)}, {derivative});");
        foreach (var ((left, right), derivative) in differentiation.Second(Formula))
        {
            var operands = left == right ? SlotOf(left) : $"{SlotOf(left)}, {SlotOf(right)}";
            code.Line($"partials.Second({target}, {operands}, {derivative}, {Spelling.Mask(derivative.Varies)});");
        }
    }
}

/// <summary>Sets a slot to a formula of scalars, or adds the formula to it.</summary>
internal sealed record ScalarStep(string Source, ulong Blocks, Formula Formula, Dictionary<Operand, string> Held, string Target, bool Adds)
    : FormulaStep(Source, Blocks, Formula, Held)
{
    public override void Evaluate(SourceWriter code) => code.Line($"v[{Target}] {(Adds ? "+=" : "=")} {OnScalars(code).Value(Formula)};");

    public override void Pullback(SourceWriter code) => PullScalar(code, Target);

    public override void Linearize(SourceWriter code) => GivePartials(code, Target);
}
