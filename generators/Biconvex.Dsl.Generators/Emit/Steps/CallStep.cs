using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>A line that belongs in the gradient of some blocks.</summary>
internal sealed record GradientLine(ulong Blocks, string Text, bool IsComment = false);

/// <summary>A step that the runtime computes: a product, another kernel, a nonsmooth atom or a whole term.</summary>
/// <param name="Source">What the user wrote.</param>
/// <param name="Blocks">The blocks that it depends on.</param>
/// <param name="Call">The call that evaluates it on the workspace, and that gives its partials on theirs.</param>
/// <param name="Gradient">The calls on the workspace that differentiate it, and what they compute.</param>
internal record CallStep(string Source, ulong Blocks, string Call, params GradientLine[] Gradient)
    : Step(Source, Blocks)
{
    public override void Evaluate(SourceWriter code, Pass pass) => code.Line($"workspace.{Call};");

    public override void AddGradient(SourceWriter code, Pass pass, ulong blocks)
    {
        foreach (var line in Gradient.Where(line => (line.Blocks & blocks) != 0))
        {
            if (line.IsComment)
                code.Comment(line.Text);
            else
                code.Line($"workspace.{line.Text};");
        }
    }

    public override void Linearize(SourceWriter code, Pass pass) => code.Line($"partials.{Call};");
}

/// <summary>A recognised term, which is told which blocks have changed and which are wanted.</summary>
internal sealed record TermStep(string Source, ulong Blocks, string Index, GradientLine[] Gradient)
    : CallStep(Source, Blocks, $"Term({Index})", Gradient)
{
    public override void Evaluate(SourceWriter code, Pass pass) => code.Line($"workspace.Term({Index}, changed);");

    public override void AddGradient(SourceWriter code, Pass pass, ulong blocks)
    {
        base.AddGradient(code, pass, blocks);
        code.Line($"workspace.PullTerm({Index}, {pass.WantedBlocks});");
    }
}
