using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Derivatives;

/// <summary>Differentiates a formula in reverse mode. The derivatives are formulas that share its subtrees.</summary>
internal sealed class Differentiation
{
    /// <summary>The product in which zero annihilates infinity.</summary>
    private static readonly Routine AnnihilatingProduct = new("Times", "Bcx::ChainRule");

    private readonly ulong _blocks;
    private readonly bool _annihilates;

    /// <summary>The derivatives met so far that may be infinite at the edge of an atom's domain.</summary>
    private readonly HashSet<Formula> _steep = [];

    private Differentiation(ulong blocks, bool annihilates)
    {
        _blocks = blocks;
        _annihilates = annihilates;
    }

    private bool IsForStep { get; init; }

    /// <summary>
    /// The weight times the derivative in each operand that depends on these blocks. It multiplies plainly, for speed:
    /// where that leaves NaN, the runtime turns to <see cref="Partials"/>.
    /// </summary>
    public static List<(Operand Operand, Formula Derivative)> Gradient(Formula formula, Formula weight, ulong blocks) =>
        new Differentiation(blocks, annihilates: false).First(formula, weight);

    /// <summary>
    /// The first derivative in each operand that depends on a variable, and the second in each pair that has one.
    /// A pair of two stands for both its orders.
    /// </summary>
    public static (
        List<(Operand Operand, Formula Derivative)> First,
        List<((Operand Left, Operand Right) Pair, Formula Derivative)> Second) Partials(Formula formula)
    {
        var differentiation = new Differentiation(ulong.MaxValue, annihilates: true);
        return (differentiation.First(formula, 1), differentiation.Second(formula));
    }

    /// <summary>Both derivatives of a formula in its one operand that depends on a variable.</summary>
    /// <param name="loss">The formula.</param>
    /// <param name="isForStep">Whether the second is to be the curvature of a Newton step.</param>
    public static (Formula First, Formula Second) OfLoss(Formula loss, bool isForStep)
    {
        var differentiation = new Differentiation(ulong.MaxValue, annihilates: false) { IsForStep = isForStep };
        var second = differentiation.Second(loss);
        return (differentiation.First(loss, 1)[0].Derivative, second.Count == 0 ? 0 : second[0].Item2);
    }

    private List<(Operand Operand, Formula Derivative)> First(Formula formula, Formula weight) => SumOverPaths(
        from path in Adjoints(formula, weight)
        where path.Node is Leaf
        select (((Leaf)path.Node).Operand, path.Adjoint));

    /// <summary>Each curved node adds its adjoint × its second derivative × the gradients of two children.</summary>
    private List<((Operand, Operand), Formula)> Second(Formula formula)
    {
        var order = formula.Operands;
        return SumOverPaths(
            from path in Adjoints(formula, 1)
            from local in LocalHessian(path.Node)
            where Varies(path.Node.Children[local.I]) && Varies(path.Node.Children[local.J])
            from p in First(path.Node.Children[local.I], 1)
            from q in First(path.Node.Children[local.J], 1)
            let isOrdered = order.IndexOf(p.Operand) <= order.IndexOf(q.Operand)
            where isOrdered || local.I != local.J
            let count = p.Operand == q.Operand && local.I != local.J ? 2 : 1
            select (
                isOrdered ? (p.Operand, q.Operand) : (q.Operand, p.Operand),
                Chain(count, path.Adjoint, local.Derivative, p.Derivative, q.Derivative)));
    }

    private bool Varies(Formula formula) => (formula.Blocks & _blocks) != 0;

    /// <summary>Each node that depends on the blocks, with the derivative of the whole in it.</summary>
    private IEnumerable<(Formula Node, Formula Adjoint)> Adjoints(Formula node, Formula adjoint)
    {
        if (!Varies(node))
            yield break;
        yield return (node, adjoint);
        for (var i = 0; i < node.Children.Count; i++)
        {
            if (!Varies(node.Children[i]))
                continue;
            foreach (var path in Adjoints(node.Children[i], Chain(adjoint, LocalDerivative(node, i))))
                yield return path;
        }
    }

    /// <summary>The derivative of a node in one of its children.</summary>
    private Formula LocalDerivative(Formula node, int child) => node switch
    {
        Plus => 1,
        Minus => -1,
        Times => node.Children[1 - child],
        Over => child == 0 ? 1 / node.Children[1] : -node / node.Children[1],
        AtomCall call => OfAtom(call, call.Atom.Gradient(call)[child]),
        _ => throw new ArgumentException($"A {node.GetType().Name} has no derivative.", nameof(node)),
    };

    /// <summary>The second derivatives of a node in its children I ≤ J.</summary>
    private IEnumerable<(int I, int J, Formula Derivative)> LocalHessian(Formula node) => node switch
    {
        Times => [(0, 1, 1)],
        Over { Children: [_, var y] } => [(0, 1, -(1 / y) / y), (1, 1, 2 * node / y / y)],
        AtomCall call =>
            (IsForStep ? call.Atom.StepHessian(call) : call.Atom.Hessian(call))
                .Select((entry, k) => (k / 2, (k + 1) / 2, OfAtom(call, entry))),
        _ => [],
    };

    private Formula OfAtom(AtomCall call, Formula derivative)
    {
        if (_annihilates && call.HasDomain)
            _steep.Add(Magnitude(derivative));
        return derivative;
    }

    private Formula Chain(params Formula[] factors) => factors.Aggregate(Multiply);

    private Formula Multiply(Formula x, Formula y)
    {
        var left = Magnitude(x);
        var right = Magnitude(y);
        if (!_steep.Contains(left) && !_steep.Contains(right))
            return x * y;
        var product = left is Literal { Value: not 0 } || right is Literal { Value: not 0 }
            ? left * right
            : AnnihilatingProduct.Of(left, right);
        _steep.Add(Magnitude(product));
        return x is Minus == y is Minus ? product : -product;
    }

    private static Formula Magnitude(Formula x) => x is Minus ? -x : x;

    private List<(TKey, Formula)> SumOverPaths<TKey>(IEnumerable<(TKey Key, Formula Derivative)> paths) =>
        [.. paths.GroupBy(path => path.Key, path => path.Derivative, (key, terms) => (key, Sum([.. terms])))];

    private Formula Sum(Formula[] terms)
    {
        var sum = terms is [var only] ? only : new Plus(terms);
        if (terms.Any(term => _steep.Contains(Magnitude(term))))
            _steep.Add(Magnitude(sum));
        return sum;
    }
}
