namespace Biconvex.Dsl.Generators.Emit;

/// <summary>One operation on slots, which writes its own part of each pass. In a pass, <c>d</c> is the row of its region's table.</summary>
/// <param name="Source">What the user wrote, for a comment.</param>
/// <param name="Blocks">The blocks whose change it must follow.</param>
internal abstract record Step(string Source, ulong Blocks)
{
    public abstract void Evaluate(SourceWriter code);

    public abstract void Pullback(SourceWriter code);

    public abstract void Linearize(SourceWriter code);

    /// <summary>Writes a line of the pullback that serves only some blocks, to be skipped when none of them is wanted.</summary>
    protected void ForBlocks(SourceWriter code, ulong blocks, string line)
    {
        if (blocks != 0)
            code.Line(blocks == Blocks ? line : $"if ((blocks & {Spelling.Mask(blocks)}) != 0) {line}");
    }
}

/// <summary>A step that each pass hands to one call: a product, a kink, a term, or a loop or branch of the model.</summary>
internal sealed record CallStep(string Source, ulong Blocks, string Value, string Partials, params (ulong Blocks, string Call)[] Pullbacks)
    : Step(Source, Blocks)
{
    public override void Evaluate(SourceWriter code) => code.Line(Value + ";");

    public override void Pullback(SourceWriter code)
    {
        foreach (var (blocks, call) in Pullbacks)
            ForBlocks(code, blocks, call + ";");
    }

    public override void Linearize(SourceWriter code) => code.Line(Partials + ";");
}
