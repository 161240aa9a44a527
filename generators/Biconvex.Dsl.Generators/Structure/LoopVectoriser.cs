using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Derivatives;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>Turns a loop, or a nest of two, that only adds up a formula of entries into one sum over slices.</summary>
internal sealed class LoopVectoriser
{
    private readonly CountedLoop _outer, _inner;
    private readonly LoopSlices _slices;
    private readonly Dictionary<Local, Expr> _locals = [];
    private readonly List<Statement> _sums = [], _checks = [], _kept = [];

    private LoopVectoriser(Model model, CountedLoop outer, CountedLoop inner)
    {
        _outer = outer;
        _inner = inner;
        _slices = new(model, outer, inner);
    }

    public static EquatableArray<Statement> Rewrite(Model model, EquatableArray<Statement> body) =>
        [.. body.SelectMany(statement =>
            (statement is CountedLoop { Body: [CountedLoop inner] } outer
                ? new LoopVectoriser(model, outer, inner).TryRewrite()
                : null)
            ?? (statement is CountedLoop loop ? new LoopVectoriser(model, loop, loop).TryRewrite() : null)
            ?? [Tree.WithBodies(statement, inside => Rewrite(model, inside))])];

    private List<Statement>? TryRewrite()
    {
        if (!_slices.HasFixedBounds
            || _inner.Body.Any(statement => statement is not (Declare or Assign or Require or DataStatement)))
            return null;
        HashSet<Local> accumulators = [.. Accumulators.Of(_inner.Body)];
        HashSet<Local> own = [.. _inner.Body.OfType<Declare>().Select(declaration => declaration.Local)];
        if (!_inner.Body.All(statement => Take(statement, accumulators, own)) || _sums.Count == 0)
            return null;

        // Data code stays in its loop, for what it checks and for what it may leave in other locals.
        var rest = _inner with { Body = [.. _kept] };
        List<Statement> kept = _kept.Count == 0
            ? []
            : [ReferenceEquals(_outer, _inner) ? rest : _outer with { Body = [rest] }];
        if (_kept.Exists(statement => Tree.Reads(statement).Any(name => own.Any(local => local.Name == name))))
            return null;
        return _slices.NeedsEmptinessTest || _checks.Count > 0
            ? [.. kept, new Branch(_slices.IsNotEmpty, [.. _checks, .. _sums], []) { Location = _outer.Location }]
            : [.. kept, .. _sums];
    }

    private bool Take(Statement statement, HashSet<Local> accumulators, HashSet<Local> own)
    {
        switch (statement)
        {
            case Declare declaration:
                return declaration.Local is { Shape: Shape.Scalar, IsCells: false };
            case Assign assign when accumulators.Contains(assign.Target):
                var sum = Sum(Inlined(Accumulators.Increment(assign)!));
                if (sum is not null)
                    _sums.Add(
                        assign with
                        {
                            Value = new Addition(
                                [new LocalRef(assign.Target, assign.Value.Origin), sum],
                                Shape.Scalar,
                                assign.Value.Origin),
                        });
                return sum is not null;
            case Assign assign:
                _locals[assign.Target] = Inlined(assign.Value);
                return own.Contains(assign.Target) && Definitions.IsShort(_locals[assign.Target]);
            default:
                (statement is Require require && _slices.IsFixed(require.Value) ? _checks : _kept).Add(statement);
                return true;
        }
    }

    private Expr Inlined(Expr expr) =>
        expr is LocalRef local && _locals.TryGetValue(local.Local, out var value)
            ? value
            : Tree.WithOperands(expr, Inlined);

    /// <summary>The sum of a formula over the loop, with the factors that do not change taken outside.</summary>
    private Expr? Sum(Expr formula)
    {
        if (!Definitions.IsShort(formula))
            return null;
        var monomial = new Monomial(formula);
        var varying = monomial.Factors.FindAll(factor => !_slices.IsFixed(factor));
        monomial.Factors.RemoveAll(factor => !_slices.IsFixed(factor));

        // Data is read in place only for a squared distance, and only if no code in the loop could change it.
        var liftsData = varying is [Apply { Atom: SquareAtom } gap]
            && Tree.Flatten(gap.Arguments).Count(part => part is Entry) == 1
            && !_inner.Body.Any(statement => statement is DataStatement);
        var entries = varying.ConvertAll(factor => _slices.Lift(factor, liftsData));
        if (entries.Count == 0
            || entries.Contains(null)
            || !monomial.Factors.Concat(monomial.Divisors)
                .All(factor => _slices.IsFixed(factor) && _slices.Lift(factor) is not null))
            return null;
        monomial.Factors.Add(entries switch
        {
            [Apply { Atom: SquareAtom } square] =>
                new Apply(Atom.SumSquares, square.Arguments, Shape.Scalar, formula.Origin),
            [{ } left, { } right] => new Apply(Atom.Dot, [left, right], Shape.Scalar, formula.Origin),
            _ => new Apply(Atom.Sum, [Monomial.Multiply(entries!, formula.Origin)], Shape.Scalar, formula.Origin),
        });
        return monomial.ToExpr();
    }
}
