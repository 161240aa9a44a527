using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>Runs a region inside another: the body of a loop or of a branch.</summary>
internal sealed record NestedStep(Region Region) : Step(Region.Source, Region.Blocks)
{
    public override ulong GradientBlocks { get; } = Region.GradientBlocks;

    public override void Evaluate(SourceWriter code, Pass pass) => Run(code, pass.Regions.Evaluate(Region));

    public override void AddGradient(SourceWriter code, Pass pass, ulong blocks) =>
        Run(code, pass.Regions.AddGradient(Region, blocks, pass));

    public override void Linearize(SourceWriter code, Pass pass) => Run(code, pass.Regions.Linearize(Region));

    private void Run(SourceWriter code, string call)
    {
        if (Region.Repeats)
            code.Line(call);
        else
            code.Under($"if ({Region.IsReached})", body => body.Line(call));
    }
}
