using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Derivatives;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>
/// Computes a formula for each entry of its views: several entries at a time down each column, then the rest one by
/// one. The target is a slot for a total, and otherwise a view.
/// </summary>
internal sealed record MapStep(
    string Source, ulong Blocks, Formula Formula, Dictionary<Operand, string> Held, string Target, Reduction Reduction)
    : FormulaStep(Source, Blocks, Formula, Held)
{
    private const string Lanes = "Bcx::Lanes";
    private const string ResultEntry = "result[i, j]";

    public override void Evaluate(SourceWriter code, Pass pass) => Map(code, pass, loop =>
    {
        string OnLanes(SourceWriter body) => loop.OnLanes(body, [Formula]).Write(Formula);
        string OnScalars(SourceWriter body) => loop.OnScalars(body).Value(Formula);
        if (Reduction == Reduction.Total)
        {
            code.Line($"{Lanes} sums = default;");
            code.Line("double rest = 0;");
            loop.Write(body => body.Line($"sums += {OnLanes(body)};"), body => body.Line($"rest += {OnScalars(body)};"));
            code.Line($"{pass.Values}[{Target}] = sums.Sum() + rest;");
            return;
        }
        if (Reduction != Reduction.None)
            code.Line($"workspace.Clear({Target});");
        var (store, assign) = Reduction == Reduction.None ? ("Store", "=") : ("Add", "+=");
        loop.Write(
            body => body.Line($"{Lanes}.{store}({pass.Values}, result, i, j, {OnLanes(body)});"),
            body => body.Line($"{pass.Values}[{ResultEntry}] {assign} {OnScalars(body)};"));
    });

    public override void AddGradient(SourceWriter code, Pass pass, ulong blocks) => Map(code, pass, loop => loop.Write(
        body => AddGradientOnLanes(body, pass, loop, blocks),
        body => loop.OnScalars(body).AddGradient(Formula, ResultEntry, blocks)));

    public override void Linearize(SourceWriter code, Pass pass) => Map(code, pass, loop =>
        code.Under("for (int j = 0; j < result.Columns; j++)", column =>
            column.Under("for (int i = 0; i < result.Rows; i++)", body =>
                loop.OnScalars(body).GivePartials(Formula, ResultEntry))));

    private void AddGradientOnLanes(SourceWriter code, Pass pass, EntryLoop loop, ulong blocks)
    {
        var derivatives = Differentiation.Gradient(Formula, Weight, blocks);
        var writer = loop.OnLanes(code, derivatives.Select(derivative => derivative.Derivative));
        code.Line($"var {Weight.Code} = {Lanes}.Load({pass.Gradient}, result, i, j);");
        foreach (var (operand, derivative) in derivatives)
        {
            // A weight of zero stays zero, since an unused entry may be infinitely steep.
            var mayBeInfinite = derivative.Nodes.Any(node => node is Over or Invocation or AtomCall);
            var change = mayBeInfinite ? $"{Weight.Code}.Select({writer.Write(derivative)})" : writer.Write(derivative);
            code.Line($"{Lanes}.Add({pass.Gradient}, {loop.ViewOf(operand)}, i, j, {change});");
        }
    }

    private void Map(SourceWriter code, Pass pass, Action<EntryLoop> write) =>
        code.Block(null, () => write(new(this, code, pass)));

    /// <summary>The loop over the entries, with a local for each view.</summary>
    private sealed class EntryLoop
    {
        private readonly MapStep _step;
        private readonly SourceWriter _code;
        private readonly Pass _pass;
        private readonly NameScope _names;
        private readonly Dictionary<Operand, string> _views = [];

        /// <summary>The result has the size of the operands; in a sum, many of its entries are one slot.</summary>
        public EntryLoop(MapStep step, SourceWriter code, Pass pass)
        {
            _step = step;
            _code = code;
            _pass = pass;
            _names = pass.Locals.Inner();
            var views = step.Formula.Operands.FindAll(operand => operand.Kind == OperandKind.View);
            foreach (var view in views)
            {
                _views[view] = _names.Claim(Spelling.Local(view.Name + "View"));
                code.Line($"Bcx::View {_views[view]} = {step.Held[view]};");
            }
            var first = _views[views[0]];
            var result = step.Reduction switch
            {
                Reduction.Total => $"{first}.Fill({step.Target})",
                Reduction.RowSums => $"{step.Target}.Repeat({first}.Columns)",
                Reduction.ColumnSums => $"{step.Target}.Repeat({first}.Rows).Transpose()",
                _ => step.Target,
            };
            code.Line($"Bcx::View result = {result};");
        }

        public void Write(Action<SourceWriter> onLanes, Action<SourceWriter> onScalars) =>
            _code.Block("for (int j = 0; j < result.Columns; j++)", () =>
            {
                _code.Line("int i = 0;");
                _code.Under($"for (; i <= result.Rows - {Lanes}.Count; i += {Lanes}.Count)", onLanes);
                _code.Under("for (; i < result.Rows; i++)", onScalars);
            });

        /// <summary>An operand's slot for each entry; a scalar has the same for all.</summary>
        public string ViewOf(Operand operand) =>
            _views.TryGetValue(operand, out var view) ? view : $"result.Fill({_step.Held[operand]})";

        public Scalars OnScalars(SourceWriter body) => new(body, _pass, _names.Inner(), SlotOf);

        public FormulaWriter OnLanes(SourceWriter body, IEnumerable<Formula> formulas) =>
            new(body, _names.Inner(), formulas, Load, isOnLanes: true);

        private string SlotOf(Operand operand) =>
            _views.TryGetValue(operand, out var view) ? $"{view}[i, j]" : _step.Held[operand];

        private string Load(Operand operand) => _views.TryGetValue(operand, out var view)
            ? $"{Lanes}.Load({_pass.Values}, {view}, i, j)"
            : _pass.Read(operand, _step.Held[operand]);
    }
}
