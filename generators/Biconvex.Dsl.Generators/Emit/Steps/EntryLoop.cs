using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>The loop of a map: several entries at a time down each column, and then the column's tail.</summary>
internal sealed class EntryLoop
{
    /// <summary>The slot of the result for one entry.</summary>
    public const string Result = "result[i, j]";

    private const string Columns = "for (int j = 0; j < result.Columns; j++)";

    private readonly MapStep _step;
    private readonly SourceWriter _code;
    private readonly Pass _pass;
    private readonly NameScope _names;
    private readonly Dictionary<Operand, string> _views = [];

    /// <summary>Declares the views. The result has their size; in a sum, many of its entries are one slot.</summary>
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
        code.Line($"Bcx::View result = {step.ResultLike(_views[views[0]])};");
    }

    /// <summary>Whether the tail goes through a padded register, so that it rounds as the other entries do.</summary>
    private bool PadsTail => _step.Formula.Nodes.Any(node => node is AtomCall { Atom.UsesExpOrLog: true });

    public void Write(Action<LanesCode> onLanes, Action<ScalarCode> onEntry) => _code.Block(Columns, () =>
    {
        _code.Line("int i = 0;");
        _code.Under(
            "for (; i <= result.Rows - Bcx::Lanes.Count; i += Bcx::Lanes.Count)",
            body => onLanes(Lanes(body, isTail: false)));
        if (PadsTail)
            _code.Under("if (i < result.Rows)", body => onLanes(Lanes(body, isTail: true)));
        else
            _code.Under("for (; i < result.Rows; i++)", body => onEntry(Entry(body)));
    });

    public void WriteOneByOne(Action<ScalarCode> onEntry) => _code.Block(Columns, () =>
        _code.Under("for (int i = 0; i < result.Rows; i++)", body => onEntry(Entry(body))));

    private LanesCode Lanes(SourceWriter body, bool isTail) => new(body, _pass, _names.Inner(), HeldAs, isTail);

    private ScalarCode Entry(SourceWriter body) => new(body, _pass, _names.Inner(), operand =>
        operand.Kind == OperandKind.View ? $"{HeldAs(operand)}[i, j]" : HeldAs(operand));

    private string HeldAs(Operand operand) => operand.Kind == OperandKind.View ? _views[operand] : _step.Held[operand];
}
