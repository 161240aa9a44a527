using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>A step that computes a formula, with derivatives that are written out.</summary>
/// <param name="Source">What the user wrote.</param>
/// <param name="Blocks">The blocks whose change it must follow.</param>
/// <param name="Formula">What it computes.</param>
/// <param name="Held">Where a pass finds each operand.</param>
internal abstract record FormulaStep(string Source, ulong Blocks, Formula Formula, Dictionary<Operand, string> Held)
    : Step(Source, Blocks)
{
    public override ulong GradientBlocks => Formula.Blocks;
}
