using Biconvex.Dsl.Generators.Derivatives;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>What becomes of the value for each entry.</summary>
internal enum Reduction
{
    None,
    Total,
    RowSums,
    ColumnSums,
}

/// <summary>
/// Computes a formula for each entry of its views: several entries at a time down each column, then the rest.
/// The target is a slot for a total, and otherwise a view.
/// </summary>
internal sealed record MapStep(string Source, ulong Blocks, Formula Formula, Dictionary<Operand, string> Held, string Target, Reduction Reduction)
    : FormulaStep(Source, Blocks, Formula, Held)
{
    private const string LanesClass = "Bcx::Lanes.";

    private readonly List<Operand> _views = [.. Formula.Operands.Where(operand => operand.Kind == OperandKind.View)];

    /// <summary>
    /// Whether a column's last entries go through a padded register, so that they round as the others do.
    /// </summary>
    private bool PadsTail => Formula.Nodes.Any(node => node is Call { Calculus.UsesExpOrLog: true });

    public override void Evaluate(SourceWriter code)
    {
        DeclareViews(code);
        if (Reduction == Reduction.Total)
        {
            code.Line("var (sums, sum) = (default(Bcx::Lanes), 0.0);");
            Loops(code, tail => SumLanes(code, tail), () => code.Line($"sum += {OnScalars(code).Value(Formula)};"));
            code.Line($"v[{Target}] = sums.Sum() + sum;");
            return;
        }
        if (Reduction != Reduction.None)
            code.Line($"workspace.Clear({Target});");
        var (store, assign) = Reduction == Reduction.None ? ("Store", "=") : ("Add", "+=");
        Loops(
            code,
            tail => code.Line($"{Access(store, tail)}(v, y, i, j, {OnLanes(code, tail).Value(Formula)});"),
            () => code.Line($"v[y[i, j]] {assign} {OnScalars(code).Value(Formula)};"));
    }

    public override void Pullback(SourceWriter code)
    {
        DeclareViews(code);
        Loops(code, tail => PullLanes(code, tail), () => PullScalar(code, "y[i, j]"));
    }

    public override void Linearize(SourceWriter code)
    {
        DeclareViews(code);
        code.Block("for (int j = 0; j < y.Columns; j++)", () => code.Block("for (int i = 0; i < y.Rows; i++)", () => GivePartials(code, "y[i, j]")));
    }

    protected override string SlotOf(Operand operand) => operand.Kind == OperandKind.View ? $"{NameOf(operand)}[i, j]" : Held[operand];

    private string NameOf(Operand view) => $"x{_views.IndexOf(view) + 1}";

    private static string Access(string verb, bool isTail) => LanesClass + verb + (isTail ? "Tail" : "");

    private Differentiation OnLanes(SourceWriter code, bool isTail) => Differentiate(
        code,
        operand => operand.Kind == OperandKind.View
            ? $"{Access("Load", isTail)}(v, {NameOf(operand)}, i, j)"
            : ValueOf(operand),
        LanesClass, LanesClass, LanesClass);

    /// <summary>The target y has the size of the operands; in a sum, many of its entries are one slot.</summary>
    private void DeclareViews(SourceWriter code)
    {
        var target = Reduction switch
        {
            Reduction.Total => $"x1.Fill({Target})",
            Reduction.RowSums => $"{Target}.Repeat(x1.Columns)",
            Reduction.ColumnSums => $"{Target}.Repeat(x1.Rows).Transpose()",
            _ => Target,
        };
        code.Line($"Bcx::View {string.Join(", ", _views.Select(view => $"{NameOf(view)} = {Held[view]}"))}, y = {target};");
    }

    private void Loops(SourceWriter code, Action<bool> lanes, Action scalar) =>
        code.Block("for (int j = 0; j < y.Columns; j++)", () =>
        {
            code.Line("int i = 0;");
            code.Block($"for (; i <= y.Rows - {LanesClass}Count; i += {LanesClass}Count)", () => lanes(false));
            if (PadsTail)
                code.Block("if (i < y.Rows)", () => lanes(true));
            else
                code.Block("for (; i < y.Rows; i++)", scalar);
        });

    private void SumLanes(SourceWriter code, bool isTail)
    {
        var value = OnLanes(code, isTail).Value(Formula);
        code.Line(isTail ? $"sum += {LanesClass}SumTail(y, i, {value});" : $"sums += {value};");
    }

    private void PullLanes(SourceWriter code, bool isTail)
    {
        code.Line($"var weight = {Access("Load", isTail)}(a, y, i, j);");
        var mayBeSteep = Formula.Nodes.Any(node => node is Over or Call { Calculus.Guarded.Length: > 0 });
        foreach (var (operand, derivative) in OnLanes(code, isTail).First(Formula, new("weight")))
        {
            var view = operand.Kind == OperandKind.View ? NameOf(operand) : $"y.Fill({Held[operand]})";
            var share = mayBeSteep ? $"weight.Select({derivative})" : $"{derivative}";
            ForBlocks(code, operand.Blocks, $"{Access("Add", isTail)}(a, {view}, i, j, {share});");
        }
    }
}
