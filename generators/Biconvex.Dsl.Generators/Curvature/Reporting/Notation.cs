using System.Text;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>
/// Writes a member as one line of mathematics. A local is replaced by its value or by the sum that it gathers, while
/// there is room.
/// </summary>
internal sealed class Notation(Model model, Member member)
{
    private const int MaxLetters = 200;
    private const int MaxOpenLocals = 8;

    private readonly StringBuilder _text = new();
    private readonly HashSet<Local> _open = [];
    private readonly List<(Statement Statement, Statement[] Within)> _statements = [.. Placed(member.Body, [])];

    private enum Binding
    {
        Sum,
        Product,
        Tight,
    }

    private bool IsFull => _text.Length > MaxLetters;

    public string Write()
    {
        Each(_statements.Where(placed => placed.Statement is Result or Constrain), ", ", placed =>
        {
            if (placed.Statement is Constrain row)
                Write(row, Counters(placed.Within));
            else
                Write(((Result)placed.Statement).Value, Binding.Sum);
        });
        return IsFull ? _text.ToString(0, MaxLetters) + "…" : _text.ToString();
    }

    private static IEnumerable<(Statement, Statement[])> Placed(IEnumerable<Statement> body, Statement[] within) =>
        body.SelectMany(
            statement => Placed(Tree.Children(statement), [.. within, statement]).Prepend((statement, within)));

    private static string Counters(IEnumerable<Statement> within) =>
        string.Join(",", within.Where(statement => statement is CountedLoop or Loop).SelectMany(Tree.Writes));

    private void Write(Constrain row, string counters)
    {
        Write(row.Left, Binding.Sum);
        _text.Append(
            row.Relation switch
            {
                Relation.AtMost => " ≤ ",
                Relation.AtLeast => " ≥ ",
                Relation.Equal => " = ",
                _ => " ⪰ ",
            });
        Write(row.Right, Binding.Sum);
        _text.Append(counters.Length > 0 ? $" for each {counters}" : "");
    }

    private void Write(Expr expr, Binding context)
    {
        if (IsFull)
            return;
        switch (expr)
        {
            case Addition sum:
                Group(context > Binding.Sum, () => Terms([.. sum.Terms.Select(term => (term, ""))]));
                break;
            case Negation negation:
                Group(context > Binding.Sum, () => Around("−", negation.Operand, Binding.Product));
                break;
            case Product or MatrixProduct:
                Group(
                    context > Binding.Product,
                    () => Each(Tree.Operands(expr), "·", factor => Write(factor, Binding.Product)));
                break;
            case Quotient:
                Group(
                    context > Binding.Product,
                    () => Each(Tree.Operands(expr), "/", operand => Write(operand, Binding.Tight)));
                break;
            case Slice { Kind: SliceKind.Transpose } transpose:
                Around("", transpose.Source, Binding.Tight, "ᵀ");
                break;
            case Apply apply:
                Write(apply);
                break;
            case LocalRef local:
                Write(local, context);
                break;
            default:
                _text.Append(expr switch
                {
                    VariableRef { Locator: not null } => expr.Origin.Text,
                    VariableRef variable => model.Variables[variable.Index].Name,
                    Constant constant
                        when !constant.Origin.Text.All(char.IsLetter) || constant.Origin.Text.Length == 0 =>
                            Wording.Number(constant.Value),
                    _ => context == Binding.Sum ? expr.Origin.Text : Wording.Grouped(expr.Origin.Text),
                });
                break;
        }
    }

    private void Write(Apply apply)
    {
        var (before, after) = apply.Atom.Notation;
        _text.Append(before);
        Each(apply.Arguments, ", ", argument => Write(argument, before.Length == 0 ? Binding.Tight : Binding.Sum));
        _text.Append(after);
    }

    private void Write(LocalRef reference, Binding context)
    {
        var local = reference.Local;
        var terms = _open.Count < MaxOpenLocals && !_open.Contains(local) ? TermsOf(local) : null;
        if (terms is null)
        {
            _text.Append(Wording.Grouped(reference.Origin.Text));
            return;
        }
        _open.Add(local);
        if (local.IsCells && terms is not [(LocalRef { Local.IsCells: true }, "")])
            Group(
                true,
                () => Each(
                    terms,
                    ", ",
                    entry => Around(
                        "", entry.Term, Binding.Sum, entry.Counters.Length > 0 ? $" for each {entry.Counters}" : "")));
        else if (terms is [(var only, "")])
            Write(only, context);
        else
            Group(context > Binding.Sum, () => Terms(terms));
        _open.Remove(local);
    }

    /// <summary>
    /// What a local adds up or a list gathers, each with the counters that it runs over; null if it is anything less
    /// plain.
    /// </summary>
    private List<(Expr Term, string Counters)>? TermsOf(Local local)
    {
        var writes = _statements.FindAll(
            placed => placed.Statement is not (Declare or NewCells) && Tree.Target(placed.Statement) == local);
        var declared = _statements.Find(placed =>
            placed.Statement is Declare declare && declare.Local == local).Within?.Length ?? 0;
        List<(Expr, string)> terms = [];
        foreach (var (write, within) in writes)
        {
            var counters = Counters(within.Skip(declared))
                + (within.Skip(declared).Any(outer => outer is Branch) ? "…" : "");
            if (write is Append append)
                terms.Add((append.Value, counters));
            else if (write is Assign { Value: Addition { Terms: [LocalRef first, ..] } sum } && first.Local == local)
                terms.AddRange(sum.Terms.Skip(1).Select(term => (term, counters)));
            else if (write is Assign start && ReferenceEquals(write, writes[0].Statement) && counters.Length == 0)
                terms.AddRange(start.Value is Constant { Value: 0 } && writes.Count > 1 ? [] : [(start.Value, "")]);
            else
                return null;
        }
        return terms.Count > 0 ? terms : null;
    }

    private void Terms(List<(Expr Term, string Counters)> terms)
    {
        for (var i = 0; i < terms.Count && !IsFull; i++)
        {
            var (term, counters) = terms[i];
            var sign = term is Negation ? (i == 0 ? "−" : " − ") : i == 0 ? "" : " + ";
            var isBare = term is not Negation && counters.Length == 0;
            Around(
                sign + (counters.Length > 0 ? $"Σ[{counters}] " : ""),
                term is Negation negation ? negation.Operand : term,
                isBare ? Binding.Sum : Binding.Product);
        }
    }

    private void Around(string before, Expr expr, Binding context, string after = "")
    {
        _text.Append(before);
        Write(expr, context);
        _text.Append(after);
    }

    private void Group(bool isNeeded, Action write)
    {
        _text.Append(isNeeded ? "(" : "");
        write();
        _text.Append(isNeeded ? ")" : "");
    }

    private void Each<T>(IEnumerable<T> items, string separator, Action<T> write)
    {
        var before = "";
        foreach (var item in items.TakeWhile(_ => !IsFull))
        {
            _text.Append(before);
            write(item);
            before = separator;
        }
    }
}
