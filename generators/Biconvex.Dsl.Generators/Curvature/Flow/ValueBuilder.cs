using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>Makes the nodes of the expressions of one statement.</summary>
/// <param name="graph">Where they go.</param>
/// <param name="site">The statement.</param>
/// <param name="read">Gives what a local holds, or one entry of it.</param>
/// <param name="perspectives">Is told of each scalar that multiplies or divides.</param>
internal sealed class ValueBuilder(
    Graph graph, Site site, Func<LocalRef, Entry?, Node> read, Perspectives perspectives)
{
    public Node Build(Expr expr) => expr switch
    {
        _ when Tree.IsData(expr) => graph.Leaf(expr, site),
        VariableRef variable => graph.Variables[variable.Index],
        LocalRef local => read(local, null),
        Entry { Source: LocalRef local } entry => PartOf(read(local, entry), expr),
        Entry or Slice => PartOf(Build(Tree.Operands(expr).Single()), expr),
        Addition sum => graph.Sum(sum, site, Build(sum.Terms)),
        Negation negation => graph.Join(NodeKind.Negation, expr.Origin, Build(negation.Operand)),
        Product or Quotient => WithAlternative(Multiply(new(expr)), Fractions.Split(new(expr))),
        Apply { Atom: ArrangingAtom { HasZeros: var hasZeros } } apply => graph.Join(
            NodeKind.Choice,
            expr.Origin,
            Build(hasZeros ? [.. apply.Arguments, new Constant(0, expr.Origin)] : apply.Arguments)),
        Apply { Atom: QuadFormAtom } form => QuadForm(Build(form.Arguments), expr.Origin),
        Apply { Atom.Curvature: not Convexity.Bilinear } apply =>
            graph.Apply(apply.Atom, expr.Origin, Build(apply.Arguments)),
        _ => SumOfProducts(Build(Tree.Operands(expr)), expr.Origin),
    };

    private List<Node> Build(IEnumerable<Expr> expressions) => [.. expressions.Select(Build)];

    /// <summary>
    /// A part has what is proved of every entry of the whole; but a part of semidefinite data need not be semidefinite.
    /// </summary>
    private Node PartOf(Node whole, Expr part) =>
        whole.Kind == NodeKind.Data ? graph.Join(NodeKind.Choice, part.Origin, whole) : whole;

    private Node QuadForm(List<Node> arguments, Origin origin) =>
        arguments[1].Kind == NodeKind.Data
            ? graph.Apply(Atom.QuadForm, origin, arguments)
            : SumOfProducts([arguments[0], .. arguments], origin);

    private Node SumOfProducts(List<Node> factors, Origin origin) =>
        graph.Apply(Atom.Sum, origin, graph.Join(NodeKind.Product, origin, factors));

    private Node WithAlternative(Node product, Expr? same)
    {
        if (same is not null)
            product.Alternatives.Add(Build(same));
        return product;
    }

    private Node Multiply(Monomial monomial)
    {
        var products = new Products(new());
        var sums = new List<Node>();
        while (products.TakeExpansion(monomial) is var (left, right, sum))
            sums.Add(
                graph.MultipliedOut(graph.Join(NodeKind.Product, sum.Origin, Build([left, right])), Build(sum.Terms)));
        List<Node> factors =
        [
            .. Build(monomial.MergeData().Factors),
            .. sums,
            .. monomial.Divisors.Select(divisor => Reciprocal(divisor, monomial.Origin)),
        ];
        if (monomial.IsNegated)
            factors.Add(graph.Leaf(new Constant(-1, monomial.Origin with { Text = "-1" })));
        var product = graph.Join(NodeKind.Product, monomial.Origin, factors);
        for (var i = 0; i < monomial.Factors.Count; i++)
            perspectives.Note(product, factors[i], monomial.Factors[i], isDivisor: false);
        for (int i = 0, first = monomial.Factors.Count + sums.Count; i < monomial.Divisors.Count; i++)
        {
            if (factors[first + i].Exponent == -1 && monomial.Divisors[i] is not Apply { Atom: PowAtom })
                perspectives.Note(product, factors[first + i], monomial.Divisors[i], isDivisor: true);
        }
        return product;
    }

    private Node Reciprocal(Expr divisor, Origin quotient)
    {
        var (x, exponent) = divisor switch
        {
            Apply { Atom: SquareAtom } square => (square.Arguments[0], -2),
            Apply { Atom: PowAtom, Arguments: [var powered, Constant power] } => (powered, -power.Value),
            _ => (divisor, -1),
        };
        return graph.Apply(Atom.Pow, quotient, Build(x), graph.Leaf(new Constant(exponent, quotient)));
    }
}
