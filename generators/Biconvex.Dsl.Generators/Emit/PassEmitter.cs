using Biconvex.Dsl.Generators.Derivatives;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>
/// Writes the methods of regions: the value, the gradient in each block and in all, and the partials. Each public
/// method returns a call, and writes what it calls if that is not there yet.
/// </summary>
internal sealed class PassEmitter(Model model, NameScope classNames)
{
    private const string Workspace = "Bcx::Workspace workspace";

    private readonly ulong _allBlocks = model.Variables.Aggregate(0UL, (all, variable) => all | BlockOf(variable));
    private readonly Dictionary<(Region, ulong Blocks), (string Name, bool TakesBlocks)> _gradients = [];
    private readonly List<(Region Region, SourceWriter Code)> _methods = [];

    /// <summary>The bits of a mask, from the lowest.</summary>
    public static IEnumerable<ulong> EachBlock(ulong blocks) =>
        Enumerable.Range(0, 64).Select(bit => 1UL << bit).Where(block => (blocks & block) != 0);

    /// <summary>The methods written so far, each region's together.</summary>
    public ILookup<Region, SourceWriter> Methods() => _methods.ToLookup(method => method.Region, method => method.Code);

    /// <summary>A step is skipped unless a block of its own has changed. The caller has tested the region's.</summary>
    public string Evaluate(Region region)
    {
        var tested = region is { Extent: null, IsReached: null } ? _allBlocks : region.Blocks & ~Region.DataBit;
        ulong Test(Step step) => (tested & ~Region.BlocksOf(step)) == 0 ? 0 : Region.BlocksOf(step);

        if (OnlyLoop(region, region.Steps) is { } loop && Test(region.Steps[0]) == 0)
            return Evaluate(loop);
        var name = Write(
            region,
            $"Evaluate{region.Name}",
            $"The value of {region.Source}.",
            _ => ["ulong changed"],
            (code, pass) =>
                ForEachRow(code, region, "foreach (ref readonly var row in rows)", row: null, () =>
                {
                    foreach (var run in Runs(region.Steps, Test))
                    {
                        void Steps() => run.ForEach(step => Commented(code, step, () => step.Evaluate(code, pass)));
                        if (Test(run[0]) == 0)
                            Steps();
                        else
                            code.Block($"if ((changed & {Spelling.Mask(Test(run[0]))}) != 0)", Steps);
                    }
                }));
        return Call(region, name, "changed");
    }

    /// <param name="region">What is differentiated.</param>
    /// <param name="blocks">One block, or several for the gradient in all.</param>
    /// <param name="caller">The method that the call stands in, if it is a region's.</param>
    public string AddGradient(Region region, ulong blocks, Pass? caller = null)
    {
        blocks &= region.GradientBlocks;
        if (OnlyLoop(region, StepsIn(region, blocks)) is { } loop)
            return AddGradient(loop, blocks, caller);
        if (!_gradients.TryGetValue((region, blocks), out var method))
            _gradients[(region, blocks)] = method = WriteGradient(region, blocks);
        return method.TakesBlocks
            ? Call(region, method.Name, caller?.WantedBlocks ?? "blocks")
            : Call(region, method.Name);
    }

    /// <summary>One body serves both directions, since the runtime gives the order of the rows and the steps.</summary>
    public string Linearize(Region region)
    {
        var steps = StepsIn(region, _allBlocks);
        if (OnlyLoop(region, steps) is { } loop)
            return Linearize(loop);
        var summary = $"The first and second partials of each step of {region.Source}.";
        var name = Write(region, $"Linearize{region.Name}", summary, _ => ["Bcx::Partials partials"], (code, pass) =>
            ForEachRow(code, region, "foreach (int index in partials.InOrder(rows.Length))", "rows[index]", () =>
            {
                if (steps is [var only])
                {
                    Commented(code, only, () => only.Linearize(code, pass));
                    return;
                }
                code.Block(
                    $"foreach (int step in partials.InOrder({steps.Count}))",
                    () => code.Block("switch (step)", () =>
                    {
                        for (var i = 0; i < steps.Count; i++)
                            WriteCase(code, pass, i, steps[i]);
                    }));
            }));
        return Call(region, name, "partials");
    }

    private static ulong BlockOf(Variable variable) => Dependencies.OfBlock(variable.Block!.Value);

    private static List<Step> StepsIn(Region region, ulong blocks) =>
        region.Steps.FindAll(step => (step.GradientBlocks & blocks) != 0);

    /// <summary>
    /// The loop that is all there is to do for a region outside any loop, which then needs no method.
    /// </summary>
    private static Region? OnlyLoop(Region region, List<Step> steps) =>
        !region.Repeats && steps is [NestedStep { Region: { Repeats: true } loop }] ? loop : null;

    private (string Name, bool TakesBlocks) WriteGradient(Region region, ulong blocks)
    {
        var variables = model.Variables.Where(variable => (BlockOf(variable) & blocks) != 0).ToList();
        var block = EachBlock(blocks).Count() == 1 ? variables.Min(variable => variable.Block) : null;
        var where = block is null ? "all its blocks at once" : $"block {block} ({NamesOf(variables)})";
        var steps = Enumerable.Reverse(StepsIn(region, blocks));
        var takesBlocks = false;
        string[] Parameters(Pass pass) => (takesBlocks = pass.UsesWantedBlocks) ? ["ulong blocks"] : [];

        var summary = $"The gradient, in {where}, of {region.Source}.";
        var name = Write(region, $"Add{region.Name}Gradient{block}", summary, Parameters, (code, pass) =>
            ForEachRow(code, region, "for (int index = rows.Length - 1; index >= 0; index--)", "rows[index]", () =>
            {
                foreach (var step in steps)
                    Commented(code, step, () => step.AddGradient(code, pass, blocks));
            }));
        return (name, takesBlocks);
    }

    private static string NamesOf(List<Variable> variables)
    {
        const int MaxNames = 8;
        var names = string.Join(", ", variables.Take(MaxNames).Select(variable => variable.Name));
        return variables.Count > MaxNames ? names + ", …" : names;
    }

    /// <summary>The body is written first, since it decides which arrays and parameters the method needs.</summary>
    private string Write(
        Region region, string name, string summary, Func<Pass, string[]> parameters, Action<SourceWriter, Pass> write)
    {
        var body = new SourceWriter();
        var pass = new Pass(this, classNames);
        write(body, pass);

        name = classNames.Claim(name);
        var code = new SourceWriter();
        code.Comment(summary);
        if (region.Repeats || pass.UsesValues || pass.UsesGradient)
            code.Line(Spelling.Optimized);
        string[] all =
            [.. region.Repeats ? ["Bcx::Extent extent"] : Array.Empty<string>(), Workspace, .. parameters(pass)];
        code.Block($"private void {name}({string.Join(", ", all)})", () =>
        {
            if (pass.UsesValues)
                code.Line($"double[] {pass.Values} = workspace.Values;");
            if (pass.UsesGradient)
                code.Line($"double[] {pass.Gradient} = workspace.Adjoints;");
            code.Append(body);
        });
        _methods.Add((region, code));
        return name;
    }

    private static string Call(Region region, string method, params string[] arguments)
    {
        var rest = string.Join(", ", ["workspace", .. arguments]);
        return region.Repeats ? $"{method}({region.Extent}, {rest});" : $"{method}({rest});";
    }

    private static void ForEachRow(SourceWriter code, Region region, string loop, string? row, Action body)
    {
        if (!region.Repeats)
        {
            body();
            return;
        }
        code.Line($"var rows = {region.Storage}[extent];");
        code.Block(loop, () =>
        {
            if (row is not null)
                code.Line($"ref readonly var row = ref {row};");
            body();
        });
    }

    private static void WriteCase(SourceWriter code, Pass pass, int index, Step step)
    {
        code.Line($"case {index}: // {Spelling.OneLine(step.Source)}");
        code.Indented(() =>
        {
            step.Linearize(code, pass);
            code.Line("break;");
        });
    }

    private static void Commented(SourceWriter code, Step step, Action write)
    {
        code.Comment(step.Source);
        write();
    }

    /// <summary>Splits steps into runs of neighbours that have the same key.</summary>
    private static List<List<Step>> Runs(List<Step> steps, Func<Step, ulong> key)
    {
        List<List<Step>> runs = [];
        foreach (var step in steps)
        {
            if (runs is [.., var last] && key(last[0]) == key(step))
                last.Add(step);
            else
                runs.Add([step]);
        }
        return runs;
    }
}
