using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Derivatives;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>
/// Turns a member's sums of losses into terms. What only fed that structure is left behind, unread.
/// </summary>
internal sealed class TermFinder(Definitions definitions, TermMatcher matcher)
{
    /// <summary>For each sum, the outermost statement around this point that only adds to it.</summary>
    private readonly Dictionary<Local, Owner> _owners = [];

    /// <summary>Those around this point, from the outermost.</summary>
    private readonly List<Statement> _loops = [];

    public EquatableArray<Statement> Body(EquatableArray<Statement> body) =>
        definitions.Within<EquatableArray<Statement>>(() => [.. body.SelectMany(Rewrite)]);

    private List<Statement> Rewrite(Statement statement)
    {
        if (statement is CountedLoop or Loop or Labeled)
            return Enclosing(statement);
        List<Statement> statements = [];
        var rest = statement is Assign assign ? WithoutCells(assign, statements) : statement;
        if (rest is not null)
        {
            rest = Tree.WithBodies(Tree.WithExpressions(rest, expr => WithTerms(expr, statements)), Body);
            statements.Add(rest);
        }
        Note(rest ?? statement);
        return statements;
    }

    /// <summary>
    /// A sum that grows step by step is known as a whole, so that <c>x = 0; x += a; x -= b</c> reads as a − b.
    /// </summary>
    private void Note(Statement statement)
    {
        if (statement is Assign { Target.IsCells: false, Value: Addition sum } assign)
            statement = assign with
            {
                Value = Tree.WithOperands(
                    sum,
                    term => term is LocalRef own && own.Local == assign.Target ? definitions.Resolve(term) : term),
            };
        if (Tree.Flatten(Tree.Expressions(statement)).Exists(expr => expr is TermValue))
            definitions.Forget(statement);
        else
            definitions.Run(statement);
    }

    /// <summary>
    /// Terms for the cells inside a statement are opened before it, and added to their sums after it.
    /// </summary>
    private List<Statement> Enclosing(Statement statement)
    {
        var inside = Tree.Flatten([statement]);
        var isLoop = statement is not Labeled;
        var owner = new Owner(_loops.Count);
        var sums = Tree.Escapes(inside) ? [] : Accumulators.Of([statement]).FindAll(sum => !_owners.ContainsKey(sum));
        sums.ForEach(sum => _owners[sum] = owner);
        if (isLoop)
        {
            inside.ForEach(definitions.Forget);
            _loops.Add(statement);
        }
        statement = Tree.WithBodies(statement, Body);
        _loops.RemoveRange(owner.LoopDepth, _loops.Count - owner.LoopDepth);
        sums.ForEach(sum => _owners.Remove(sum));
        return [.. owner.Before, statement, .. owner.After];
    }

    /// <summary>
    /// Moves the cells that a loop adds to a sum into terms. Returns what is left of the assignment, if
    /// anything.
    /// </summary>
    private Assign? WithoutCells(Assign assign, List<Statement> before)
    {
        if (!_owners.TryGetValue(assign.Target, out var owner) || owner.LoopDepth == _loops.Count)
            return assign;
        var increment = Accumulators.Increment(assign)!;
        var origin = assign.Value.Origin;
        Assign Adding(IEnumerable<Expr> terms) =>
            assign with { Value = new Addition([new LocalRef(assign.Target, origin), .. terms], Shape.Scalar, origin) };
        List<Expr> rest = definitions.Open(increment) is Addition sum ? [.. sum.Terms] : [increment];
        var terms = Take(rest, new(_loops.GetRange(owner.LoopDepth, _loops.Count - owner.LoopDepth)));
        foreach (var (open, calls, value) in terms)
        {
            owner.Before.Add(open);
            before.AddRange(calls.Select(call => call with { Location = assign.Location }));
            owner.After.Add(Adding([value]));
        }
        return terms.Count == 0 ? assign : rest.Count > 0 ? Adding(rest) : null;
    }

    /// <summary>Replaces the sums over whole matrices in an expression.</summary>
    private Expr WithTerms(Expr expr, List<Statement> before)
    {
        List<Expr> rest = expr is Addition sum ? [.. sum.Terms] : [expr];
        var terms = expr.Shape == Shape.Scalar && expr is not LocalRef ? Take(rest, loops: null) : [];
        if (terms.Count == 0)
            return Tree.WithOperands(LossReader.Smoothed(expr, definitions), operand => WithTerms(operand, before));
        before.AddRange(terms.SelectMany(term => term.Calls.Prepend(term.Open)));
        rest = [.. terms.Select(term => term.Value), .. rest.Select(addend => WithTerms(addend, before))];
        return rest is [var only] ? only : new Addition([.. rest], Shape.Scalar, expr.Origin);
    }

    /// <summary>Takes all the terms that can be made out of a list of addends.</summary>
    private List<Contribution> Take(List<Expr> addends, LoopNest? loops)
    {
        List<Contribution> terms = [];
        for (var at = 0; at < addends.Count; at++)
        {
            var count = addends.Count;
            if (matcher.Take(addends, at, loops) is not { } term)
                continue;
            terms.Add(term);
            at = Math.Max(-1, at - (count - addends.Count));
        }
        return terms;
    }

    /// <param name="LoopDepth">How many loops stand around the statement.</param>
    private sealed record Owner(int LoopDepth)
    {
        public List<Statement> Before { get; } = [];

        public List<Statement> After { get; } = [];
    }
}
