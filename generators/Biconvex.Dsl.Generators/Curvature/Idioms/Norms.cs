using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>
/// Turns the square root of a sum of squares into a norm, which the solver handles exactly where it is zero.
/// </summary>
internal sealed class Norms
{
    private readonly Aliases _aliases;

    /// <summary>
    /// The groups of locals that only ever hold sums of squares, each with the groups that it is made from.
    /// </summary>
    private readonly Dictionary<string, List<string>> _squares = [];

    private readonly HashSet<string> _shadowed = [];
    private int _lists;

    private Norms(List<Statement> statements)
    {
        _aliases = new(statements);
        FindSquares(statements);
    }

    public static EquatableArray<Statement> Read(EquatableArray<Statement> body)
    {
        var statements = Tree.Flatten(body);
        var radicands = Tree.Flatten(statements.SelectMany(Tree.Expressions)).Select(Radicand).OfType<Expr>().ToList();
        if (radicands.Count == 0)
            return body;
        var norms = new Norms(statements);
        norms.Shadow(radicands.SelectMany(radicand => norms.SourcesOf(radicand) ?? []));
        return Tree.Replace(body, norms.Rewrite);
    }

    private static Expr? Radicand(Expr expr) =>
        expr is Apply { Atom: SqrtAtom, Shape: Shape.Scalar, Arguments: [var x] } && !Tree.IsData(x) ? x : null;

    private static Roots Trial() => new(() => "");

    /// <summary>
    /// Takes every local to hold squares, and then strikes out those that are made from one that does not.
    /// </summary>
    private void FindSquares(List<Statement> statements)
    {
        var others = new Stack<string>();
        foreach (var writes in statements.Where(statement => Tree.Target(statement) is not null)
            .GroupBy(statement => Group(Tree.Target(statement)!)))
        {
            var roots = Trial();
            if (writes.Any(statement => Mirror(statement, roots) is null))
                others.Push(writes.Key);
            _squares[writes.Key] = [.. roots.Shadowed.Select(Group).Distinct()];
        }
        var users = _squares.SelectMany(group => group.Value, (group, source) => (source, group.Key))
            .ToLookup(use => use.source, use => use.Key);
        while (others.Count > 0)
        {
            var other = others.Pop();
            foreach (var user in _squares.Remove(other) ? users[other] : [])
                others.Push(user);
        }
    }

    private string Group(Local local) => _aliases.Group(local.Name);

    /// <summary>The groups that a sum of squares reads; null if it is not one.</summary>
    private List<string>? SourcesOf(Expr radicand)
    {
        var roots = Trial();
        return roots.Parts(radicand) is not null
            && roots.Shadowed.ConvertAll(Group) is var sources
            && sources.TrueForAll(_squares.ContainsKey) ? sources : null;
    }

    private void Shadow(IEnumerable<string> groups)
    {
        var pending = new Stack<string>(groups);
        while (pending.Count > 0)
        {
            if (pending.Pop() is var group && _shadowed.Add(group))
                _squares[group].ForEach(pending.Push);
        }
    }

    private IEnumerable<Statement> Rewrite(Statement statement)
    {
        var roots = new Roots(() => $"roots__{++_lists}");
        var isMirrored = Tree.Target(statement) is { } target && _shadowed.Contains(Group(target));
        statement = Tree.WithExpressions(statement, expr => Rewrite(expr, roots, isMirrored));
        var mirrored = isMirrored ? Mirror(statement, roots)! : [];
        return [.. roots.Setup, .. mirrored, statement];
    }

    /// <summary>A mirrored write takes its norms first, since they may read the shadow that it changes.</summary>
    private Expr Rewrite(Expr expr, Roots roots, bool isMirrored)
    {
        expr = Tree.WithOperands(expr, operand => Rewrite(operand, roots, isMirrored));
        if (Radicand(expr) is not { } radicand || SourcesOf(radicand) is null)
            return expr;
        var norm = roots.Norm(radicand, expr.Origin)!;
        return isMirrored ? roots.Keep(norm) : norm;
    }

    /// <summary>
    /// What keeps a shadow in step with a write to its local; null if what is written is not a sum of squares.
    /// </summary>
    private static List<Statement>? Mirror(Statement write, Roots roots)
    {
        var shadow = Roots.ShadowOf(Tree.Target(write)!);
        return write switch
        {
            Declare => [new Declare(shadow)],
            NewCells cells => [cells with { Target = shadow }],
            Assign { Target.Shape: Shape.Scalar } assign => MirrorSum(assign, shadow, roots),
            _ => roots.Root(Tree.Expressions(write).Single()) is not { } root ? null : write switch
            {
                Store store => [store with { Target = shadow, Value = root }],
                Append => [new Append(shadow, root)],
                _ => [new Assign(shadow, root)],
            },
        };
    }

    private static List<Statement>? MirrorSum(Assign assign, Local shadow, Roots roots)
    {
        List<Expr> terms = assign.Value is Addition sum ? [.. sum.Terms] : [assign.Value];
        var itself = terms.FindIndex(term => term is LocalRef local && local.Local == assign.Target);
        var isIncrement = itself >= 0 && Tree.Reads(terms).Count(name => name == assign.Target.Name) == 1;
        if (isIncrement)
            terms.RemoveAt(itself);
        return roots.Parts(terms) is not { } parts ? null
            : isIncrement ? [.. parts.Select(part => new Append(shadow, part))]
            : [new Assign(shadow, roots.Gather(parts, assign.Value.Origin))];
    }
}
