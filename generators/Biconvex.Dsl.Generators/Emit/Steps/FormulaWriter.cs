using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>Writes formulas as C#. What they share, and each entry that they load, is first put in a local.</summary>
internal sealed class FormulaWriter
{
    private readonly SourceWriter _code;
    private readonly NameScope _names;
    private readonly Func<Operand, string> _read;
    private readonly bool _isOnLanes;
    private readonly HashSet<Formula> _seen = [], _shared = [];
    private readonly Dictionary<Formula, string> _locals = [];

    /// <param name="code">Where the locals are declared.</param>
    /// <param name="names">The scope that they are declared in.</param>
    /// <param name="formulas">All that will be written.</param>
    /// <param name="read">Gives the code for an operand's value.</param>
    /// <param name="isOnLanes">Whether a view is read several entries at a time.</param>
    public FormulaWriter(
        SourceWriter code,
        NameScope names,
        IEnumerable<Formula> formulas,
        Func<Operand, string> read,
        bool isOnLanes = false)
    {
        _code = code;
        _names = names;
        _read = read;
        _isOnLanes = isOnLanes;
        foreach (var formula in formulas)
            FindShared(formula);
    }

    private enum Precedence
    {
        Conditional,
        Sum,
        Product,
        Negation,
        Primary,
    }

    public string Write(Formula formula) => Write(formula, Precedence.Conditional);

    private static bool IsView(Formula formula) => formula is Leaf { Operand.Kind: OperandKind.View };

    private static Formula Opened(Formula formula) => formula is AtomCall call ? call.Atom.Value(call) : formula;

    private void FindShared(Formula formula)
    {
        var isRepeated = formula is not Minus && !_seen.Add(formula);
        if (IsView(formula) || (isRepeated && formula.Children.Count > 0))
            _shared.Add(formula);
        foreach (var child in isRepeated ? [] : Opened(formula).Children)
            FindShared(child);
    }

    private string Write(Formula formula, Precedence context)
    {
        if (_locals.TryGetValue(formula, out var local))
            return local;
        var (text, precedence) = Spell(Opened(formula));
        if (!_shared.Contains(formula))
            return precedence < context ? $"({text})" : text;
        _locals[formula] = local = _names.Claim(Spelling.Local(formula.Name));
        _code.Line($"var {local} = {text};");
        return local;
    }

    /// <summary>A right operand keeps its brackets, since floating-point arithmetic is not associative.</summary>
    private (string Text, Precedence Precedence) Spell(Formula formula)
    {
        var x = formula.Children;
        return formula switch
        {
            Literal literal => (Spelling.Number(literal.Value), Precedence.Primary),
            Given given => (given.Code, Precedence.Primary),
            Leaf leaf => (_read(leaf.Operand), Precedence.Primary),
            Plus => (Write(x[0], Precedence.Sum) + string.Concat(x.Skip(1).Select(Term)), Precedence.Sum),
            Minus => ("-" + Write(x[0], Precedence.Primary), Precedence.Negation),
            Times => ($"{Write(x[0], Precedence.Product)} * {Write(x[1], Precedence.Negation)}", Precedence.Product),
            Over => ($"{Write(x[0], Precedence.Product)} / {Write(x[1], Precedence.Negation)}", Precedence.Product),
            Indicator when _isOnLanes => ($"Bcx::Lanes.AtMost({Write(x[0])}, {Write(x[1])})", Precedence.Primary),
            Indicator =>
                ($"{Write(x[0], Precedence.Sum)} <= {Write(x[1], Precedence.Sum)} ? 1.0 : 0.0", Precedence.Conditional),
            _ => (Call((Invocation)formula), Precedence.Primary),
        };
    }

    private string Term(Formula term) =>
        term is Minus ? " - " + Write(-term, Precedence.Product) : " + " + Write(term, Precedence.Product);

    private string Call(Invocation call)
    {
        var holder = _isOnLanes && call.Nodes.Any(IsView) ? call.Routine.VectorClass : call.Routine.ScalarClass;
        return $"{holder}.{call.Routine.Name}({string.Join(", ", call.Children.Select(Write))})";
    }
}
