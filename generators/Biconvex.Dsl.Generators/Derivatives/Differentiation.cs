using System.Globalization;

namespace Biconvex.Dsl.Generators.Derivatives;

/// <summary>Differentiates a formula in reverse mode. Values that are used more than once become locals.</summary>
/// <param name="read">The expression for an operand's value.</param>
/// <param name="qualify">Turns a template of the atom table into code.</param>
/// <param name="declare">Declares a local for an expression, and returns its name.</param>
internal sealed class Differentiation(Func<Operand, string> read, Func<string, string> qualify, Func<string, string> declare)
{
    private readonly Dictionary<Formula, string> _named = [];

    /// <summary>Whether zero annihilates the infinite derivative at the edge of a domain, which takes a test.</summary>
    public bool Annihilates { get; set; }

    public string Value(Formula formula) => _named.TryGetValue(formula, out var name) ? name : formula switch
    {
        Leaf leaf => read(leaf.Operand),
        Plus => Bracketed(formula.Children[0], isFactor: false) + string.Concat(formula.Children.Skip(1).Select(term =>
            term is Minus ? $" - {Bracketed(term.Children[0], isFactor: false)}" : $" + {Bracketed(term, isFactor: false)}")),
        Minus => "-" + Bracketed(formula.Children[0], isFactor: true),
        Times or Over => $"{Bracketed(formula.Children[0], isFactor: false)} {(formula is Times ? '*' : '/')} {Bracketed(formula.Children[1], isFactor: true)}",
        _ => Fill((Call)formula, ((Call)formula).Calculus.Value),
    };

    /// <summary>The seed times the derivative in each operand that depends on a variable.</summary>
    public List<(Operand Operand, Factor Derivative)> First(Formula formula, Factor seed)
    {
        List<(Operand, Factor)> paths = [];
        Backward(formula, seed, (node, adjoint) =>
        {
            if (node is Leaf leaf)
                paths.Add((leaf.Operand, adjoint));
        });
        return Merge(paths);
    }

    /// <summary>The second derivative in each pair of operands that has one; a pair of two stands for both its orders.</summary>
    public List<((Operand Left, Operand Right) Pair, Factor Derivative)> Second(Formula formula)
    {
        var order = formula.Operands;
        List<((Operand, Operand), Factor)> paths = [];
        Backward(formula, Factor.One, (node, adjoint) =>
        {
            foreach (var (i, j, bend) in Bends(node))
            {
                var (lefts, rights) = (First(node.Children[i], Factor.One), First(node.Children[j], Factor.One));
                foreach (var ((p, inP), (q, inQ)) in lefts.SelectMany(left => rights.Select(right => (left, right))))
                {
                    var isOrdered = order.IndexOf(p) <= order.IndexOf(q);
                    if (isOrdered || i != j)
                        paths.Add((isOrdered ? (p, q) : (q, p), (p == q && i != j ? new("2") : Factor.One) * adjoint * bend * inP * inQ));
                }
            }
        });
        return Merge(paths);
    }

    private static List<(TKey, Factor)> Merge<TKey>(List<(TKey Key, Factor Factor)> paths) =>
        [.. paths.GroupBy(path => path.Key, path => path.Factor).Select(group => (group.Key, group.Aggregate((sum, next) => sum + next)))];

    private void Backward(Formula node, Factor adjoint, Action<Formula, Factor> visit)
    {
        if (node.Blocks == 0)
            return;
        if (node is Plus && adjoint.Magnitude is { } shared && shared.Contains(" * ") && node.Children.Count(term => term.Blocks != 0) > 1)
            adjoint = adjoint with { Magnitude = declare(shared) };
        visit(node, adjoint);
        for (var i = 0; i < node.Children.Count; i++)
        {
            if (node.Children[i].Blocks != 0)
                Backward(node.Children[i], adjoint * Slope(node, i), visit);
        }
    }

    private Factor Slope(Formula node, int child) => node switch
    {
        Plus => Factor.One,
        Minus => -Factor.One,
        Times => Named(node.Children[1 - child]),
        Over => child == 0 ? Reciprocal(node.Children[1]) : -Named(node) * Reciprocal(node.Children[1]),
        _ => Template((Call)node, ((Call)node).Calculus.First[child]),
    };

    /// <summary>The second derivatives of a node in those of its children that depend on a variable.</summary>
    private IEnumerable<(int, int, Factor)> Bends(Formula node)
    {
        var (first, second) = (node.Children.Count > 0 && node.Children[0].Blocks != 0, node.Children.Count > 1 && node.Children[1].Blocks != 0);
        switch (node)
        {
            case Times when first && second:
                yield return (0, 1, Factor.One);
                break;
            case Over when second:
                var inverseSquare = Reciprocal(node.Children[1]) * Reciprocal(node.Children[1]);
                if (first)
                    yield return (0, 1, -inverseSquare);
                yield return (1, 1, new Factor("2") * Named(node) * inverseSquare);
                break;
            case Call call:
                if (first)
                    yield return (0, 0, Template(call, call.Calculus.Second[0]));
                if (first && second)
                    yield return (0, 1, Template(call, call.Calculus.Second[1]));
                if (second)
                    yield return (1, 1, Template(call, call.Calculus.Second[2]));
                break;
        }
    }

    private Factor Named(Formula formula)
    {
        if (formula is not Leaf && !_named.ContainsKey(formula))
            _named[formula] = declare(Value(formula));
        return new(Value(formula), false, formula.Blocks);
    }

    private Factor Reciprocal(Formula formula) => new($"(1 / {Named(formula)})", false, formula.Blocks);

    private Factor Template(Call call, string template) => template.Contains('{') ? new($"({Fill(call, template)})", false, call.Blocks, Annihilates && call.Calculus.Guarded.Length > 0) : new(template);

    private string Fill(Call call, string template)
    {
        object Argument(int index, Formula? formula) => formula is not null && template.Contains($"{{{index}}}") ? Named(formula) : Factor.One;
        return string.Format(
            CultureInfo.InvariantCulture, qualify(template), Argument(0, call.Children[0]), Argument(1, call.Children.ElementAtOrDefault(1)), Argument(2, call));
    }

    /// <summary>Keeps the user's grouping, so that the value rounds as theirs does.</summary>
    private string Bracketed(Formula formula, bool isFactor)
    {
        var value = Value(formula);
        var bindsTightly = formula is Leaf || _named.ContainsKey(formula) || (!isFactor && formula is not Plus);
        return bindsTightly ? value : $"({value})";
    }
}
