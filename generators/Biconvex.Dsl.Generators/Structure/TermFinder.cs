using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Derivatives;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>
/// Turns a member's least-squares structure into terms. What only fed that structure is left behind, unread.
/// </summary>
internal sealed class TermFinder
{
    private readonly Definitions _definitions = new();

    /// <summary>For each sum, the outermost statement around this point that only adds to it.</summary>
    private readonly Dictionary<Local, Owner> _owners = [];
    private int _termCount, _loopDepth;

    private string NextTerm => $"bcxTerm{_termCount + 1}";

    public static EquatableArray<Statement> Rewrite(EquatableArray<Statement> body) => new TermFinder().Body(body);

    /// <summary>
    /// Whether control can leave some statements, given with all those inside them, other than at their end.
    /// </summary>
    public static bool Escapes(List<Statement> inside)
    {
        HashSet<string> labels = [.. inside.OfType<Labeled>().Select(labeled => labeled.Label)];
        return inside.OfType<Exit>().Any(exit => !labels.Contains(exit.Label));
    }

    private EquatableArray<Statement> Body(EquatableArray<Statement> body) =>
        _definitions.Within<EquatableArray<Statement>>(() => [.. body.SelectMany(Rewrite)]);

    private List<Statement> Rewrite(Statement statement)
    {
        if (statement is CountedLoop or Loop or Labeled)
            return Enclosing(statement);
        List<Statement> statements = [];
        var rest = statement is Assign assign ? WithoutObservations(assign, statements) : statement;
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
                    term => term is LocalRef own && own.Local == assign.Target ? _definitions.Resolve(term) : term),
            };
        if (Tree.Flatten(Tree.Expressions(statement)).Exists(expr => expr is TermValue))
            _definitions.Forget(statement);
        else
            _definitions.Run(statement);
    }

    /// <summary>
    /// Terms for the observations inside a statement are opened before it, and added to their sums after it.
    /// </summary>
    private List<Statement> Enclosing(Statement statement)
    {
        var inside = Tree.Flatten([statement]);
        var isLoop = statement is not Labeled;
        var owner = new Owner(_loopDepth);
        var sums = Escapes(inside) ? [] : Accumulators.Of([statement]).FindAll(sum => !_owners.ContainsKey(sum));
        sums.ForEach(sum => _owners[sum] = owner);
        if (isLoop)
            inside.ForEach(_definitions.Forget);
        _loopDepth += isLoop ? 1 : 0;
        statement = Tree.WithBodies(statement, Body);
        _loopDepth -= isLoop ? 1 : 0;
        sums.ForEach(sum => _owners.Remove(sum));
        return [.. owner.Before, statement, .. owner.After];
    }

    /// <summary>
    /// Moves the observations that a loop adds to a sum into terms. Returns what is left of the assignment, if
    /// anything.
    /// </summary>
    private Assign? WithoutObservations(Assign assign, List<Statement> before)
    {
        if (!_owners.TryGetValue(assign.Target, out var owner) || owner.LoopDepth == _loopDepth)
            return assign;
        var increment = Accumulators.Increment(assign)!;
        var origin = assign.Value.Origin;
        Assign Adding(IEnumerable<Expr> terms) =>
            assign with { Value = new Addition([new LocalRef(assign.Target, origin), .. terms], Shape.Scalar, origin) };
        List<Expr> rest = [];
        var count = _termCount;
        foreach (var addend in _definitions.Open(increment) is Addition sum ? sum.Terms : [increment])
        {
            if ((new Observation(NextTerm, _definitions).Match(addend)
                ?? Distance.Match(addend, NextTerm, _definitions)) is not var (type, notation, calls, value))
            {
                rest.Add(addend);
                continue;
            }
            owner.Before.Add(Open(type, notation));
            before.AddRange(calls.Select(call => call with { Location = assign.Location }));
            owner.After.Add(Adding([value]));
        }
        return count == _termCount ? assign : rest.Count > 0 ? Adding(rest) : null;
    }

    private Expr WithTerms(Expr expr, List<Statement> before)
    {
        if (MatrixFit.Match(expr, _definitions) is not { Residual.Data.Shape: Shape.Matrix } fit)
            return Tree.WithOperands(MatrixFit.Smoothed(expr, _definitions), operand => WithTerms(operand, before));
        var open = Open(fit.Weights is null ? TermCode.MatrixFit : TermCode.EntryFit, fit.Notation());
        before.AddRange([open, fit.Weights is null ? fit.Set(open.Term) : fit.AddTo(open.Term)]);
        return new TermValue(open.Term, expr.Origin);
    }

    private OpenTerm Open(string type, TermNotation notation)
    {
        var open = new OpenTerm(NextTerm, type, notation);
        _termCount++;
        return open;
    }

    /// <param name="LoopDepth">How many loops stand around the statement.</param>
    private sealed record Owner(int LoopDepth)
    {
        public List<Statement> Before { get; } = [];

        public List<Statement> After { get; } = [];
    }
}
