namespace Biconvex.Dsl.Generators.Emit;

/// <summary>Writes a region's table and its three passes.</summary>
internal sealed class RegionEmitter(SourceWriter code, Region region, ulong allBlocks)
{
    /// <summary>The bit that only an evaluation of everything has, for steps that depend on no block.</summary>
    public const ulong DataBit = 1UL << 63;

    private string Rows => $"var rows = {region.Name}Table[extent];";

    public void Write()
    {
        code.Line();
        code.Line($"// {Spelling.OneLine(region.Source)}");
        code.Block($"internal struct {region.Name}Row", () =>
        {
            foreach (var (type, name) in region.Fields)
                code.Line($"internal {type} {name};");
        });
        code.Line();
        code.Line($"internal readonly Bcx::Table<{region.Name}Row> {region.Name}Table = new();");
        WriteEvaluate();
        WritePullback();
        WriteLinearize();
    }

    private void WriteEvaluate() => Method("Evaluate", "ulong changed", () =>
    {
        code.Line("double[] v = workspace.Values;");
        code.Block($"foreach (ref readonly var d in {region.Name}Table[extent])", () =>
        {
            foreach (var step in region.Steps)
                Guarded(step, "changed", step.Blocks == 0 ? DataBit : step.Blocks, step.Evaluate);
        });
    });

    private void WritePullback() => Method("Pullback", "ulong blocks", () =>
    {
        code.Line("double[] v = workspace.Values, a = workspace.Adjoints;");
        code.Line(Rows);
        code.Block("for (int row = rows.Length - 1; row >= 0; row--)", () =>
        {
            code.Line("ref readonly var d = ref rows[row];");
            foreach (var step in Enumerable.Reverse(region.Steps).Where(step => (step.Blocks & ~DataBit) != 0))
                Guarded(step, "blocks", step.Blocks & ~DataBit, step.Pullback);
        });
    });

    /// <summary>One body serves both directions, by counting the rows and the steps from either end.</summary>
    private void WriteLinearize() => Method("Linearize", "Bcx::Partials partials", () =>
    {
        var steps = region.Steps.Where(step => (step.Blocks & ~DataBit) != 0).ToList();
        code.Line("double[] v = workspace.Values;");
        code.Line(Rows);
        code.Block("for (int row = 0; row < rows.Length; row++)", () =>
        {
            code.Line("ref readonly var d = ref rows[partials.IsReversed ? rows.Length - 1 - row : row];");
            if (steps.Count == 1)
                steps[0].Linearize(code);
            if (steps.Count <= 1)
                return;
            code.Line($"for (int step = 0; step < {steps.Count}; step++)");
            code.Block($"switch (partials.IsReversed ? {steps.Count - 1} - step : step)", () =>
            {
                for (var i = 0; i < steps.Count; i++)
                {
                    code.Block($"case {i}: // {Spelling.OneLine(steps[i].Source)}", () =>
                    {
                        steps[i].Linearize(code);
                        code.Line("break;");
                    });
                }
            });
        });
    });

    private void Method(string pass, string parameter, Action body)
    {
        code.Line();
        code.Line(Spelling.Optimized);
        code.Block($"private void {pass}{region.Name}(Bcx::Extent extent, Bcx::Workspace workspace, {parameter})", body);
    }

    private void Guarded(Step step, string wanted, ulong blocks, Action<SourceWriter> write)
    {
        code.Line($"// {Spelling.OneLine(step.Source)}");
        var body = new SourceWriter();
        write(body);
        var condition = (blocks & allBlocks) == allBlocks ? null : $"if (({wanted} & {Spelling.Mask(blocks)}) != 0)";
        if (condition is null && body.LineCount == 1)
            code.Append(body);
        else
            code.Block(condition, () => code.Append(body));
    }
}
