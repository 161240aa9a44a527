using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>Two factors, and the sum that they multiply out to.</summary>
internal sealed record Expansion(Expr Left, Expr Right, Addition Sum);

/// <summary>Reads the atoms that a product holds: a power in repeated factors, and an entropy in x log x.</summary>
internal sealed class Products(Definitions definitions)
{
    private const int MaxExpandedTerms = 16, MaxTriedFactors = 4;

    /// <summary>The product with its atoms made explicit, or null if it holds none.</summary>
    public Expr? Read(Expr product) => Read(new Monomial(product)) ?? Read(new Monomial(product, definitions));

    /// <summary>
    /// Takes out two short factors if multiplying them out lays bare a square or an entropy, as in x (1 − x). Null if
    /// no two do.
    /// </summary>
    public Expansion? TakeExpansion(Monomial monomial)
    {
        var factors = monomial.Factors.FindAll(factor => !Tree.IsData(factor));
        foreach (var (i, j) in Pairs(factors.Count))
        {
            var left = Terms(factors[i]);
            var right = Terms(factors[j]);
            if (left.Count * right.Count is <= 1 or > MaxExpandedTerms)
                continue;
            (left, right) = Regrouped(left, right, monomial.Origin);
            var origin = monomial.Origin with
            {
                Text = $"{Wording.Grouped(factors[i].Origin.Text)} * {Wording.Grouped(factors[j].Origin.Text)}",
            };
            var pieces = left.SelectMany(_ => right, (a, b) => Monomial.Multiply([a, b], origin)).ToList();
            var read = pieces.ConvertAll(Read);
            if (read.TrueForAll(piece => piece is null))
                continue;
            monomial.Factors.Remove(factors[i]);
            monomial.Factors.Remove(factors[j]);
            return new(
                factors[i],
                factors[j],
                new([.. read.Zip(pieces, (atom, piece) => atom ?? piece)], Tree.Widest(pieces), origin));
        }
        return null;
    }

    /// <summary>
    /// The product with the sums that its locals stand for written out, if it can then be expanded. Else null.
    /// </summary>
    public Expr? Inline(Expr product)
    {
        var count = new Monomial(product).Factors.Count;
        return Inline(product, _ => true)
            ?? Enumerable.Range(0, count <= MaxTriedFactors ? count : 0)
                .Select(only => Inline(product, i => i == only))
                .FirstOrDefault(inlined => inlined is not null);
    }

    /// <summary>A nonsmooth atom may not, since the solver would not know that two copies of it are one.</summary>
    public static bool MayBeCopied(Expr factor) => Definitions.IsShort(factor) && !Tree.Flatten([factor]).Exists(expr =>
        expr is Apply { Atom: not (LogAtom or SquareAtom or PowAtom or SqrtAtom or SummingAtom or DotAtom) });

    private Expr? Inline(Expr product, Func<int, bool> opens)
    {
        var monomial = new Monomial(product);
        for (var i = 0; i < monomial.Factors.Count; i++)
        {
            if (opens(i) && definitions.Open(monomial.Factors[i]) is Addition sum)
                monomial.Factors[i] = sum;
        }
        var inlined = monomial.ToExpr();
        return new Products(new()).TakeExpansion(new(inlined)) is null ? null : inlined;
    }

    /// <summary>Only the first few factors are tried, so that the work stays linear.</summary>
    private static IEnumerable<(int, int)> Pairs(int count) =>
        from j in Enumerable.Range(0, Math.Min(count, MaxTriedFactors))
        from i in Enumerable.Range(0, j)
        select (i, j);

    private static List<Expr> Terms(Expr factor) =>
        !MayBeCopied(factor) ? [] : factor is Addition sum ? [.. sum.Terms] : [factor];

    /// <summary>
    /// Keeps together the terms that both factors have, so that (a − x − y)(x + y) and (a − b(x + y))(x + y − c) each
    /// show the square of x + y.
    /// </summary>
    private (List<Expr> Left, List<Expr> Right) Regrouped(List<Expr> left, List<Expr> right, Origin origin)
    {
        var shared = right.FindAll(term => !Tree.IsData(Tree.Unsigned(term))
            && left.Exists(other => definitions.Same(Tree.Unsigned(term), Tree.Unsigned(other))));
        if (shared.Count > 1
            && new Addition([.. shared], Tree.Widest(shared), origin) is var both
            && Collapsed(left, both) is { } collapsed)
            return (collapsed, Collapsed(right, both)!);
        List<Expr> Against(List<Expr> terms, List<Expr> others) => others
            .SelectMany(term => new Monomial(term).Factors.OfType<Addition>())
            .Select(group => Collapsed(terms, group))
            .FirstOrDefault(found => found is not null) ?? terms;
        return (Against(left, right), Against(right, left));
    }

    /// <summary>The terms, with those of a group, or their opposites, made one. Null unless all are there.</summary>
    private List<Expr>? Collapsed(List<Expr> terms, Addition group)
    {
        foreach (var isOpposite in (bool[])[false, true])
        {
            List<Expr> rest = [.. terms];
            bool Take(Expr member) => rest.Find(term => definitions.Same(Tree.Unsigned(term), Tree.Unsigned(member))
                && (term is Negation != member is Negation) == isOpposite) is { } found && rest.Remove(found);
            if (group.Terms.All(Take))
                return [.. rest, isOpposite ? new Negation(group, group.Origin) : group];
        }
        return null;
    }

    private Expr? Read(Monomial monomial)
    {
        if (monomial.Factors.Concat(monomial.Divisors).Count(factor => !Tree.IsData(factor)) < 2)
            return null;
        var found = GatherPowers(monomial.Factors, monomial.Origin) | GatherPowers(monomial.Divisors, monomial.Origin)
            | GatherEntropy(monomial);
        return found ? monomial.ToExpr() : null;
    }

    private bool GatherPowers(List<Expr> factors, Origin origin)
    {
        var count = factors.Count;
        var groups = factors.Select(AsPower).GroupBy(power => definitions.Key(power.Base)).ToList();
        factors.Clear();
        foreach (var group in groups)
        {
            var x = group.First().Base;
            var exponent = group.Sum(power => power.Exponent);
            // A fractional power keeps x from being negative, which a whole one would no longer do.
            var losesDomain = exponent % 1 == 0 && group.Any(power => power.Exponent % 1 != 0);
            if (group.Count() == 1 || losesDomain || (Tree.IsData(x) && x.Shape == Shape.Scalar))
                factors.AddRange(group.Select(power => power.Factor));
            else
                factors.Add(Power(
                    x,
                    exponent,
                    origin with
                    {
                        Text = string.Join(
                            " * ", group.Take(8).Select(power => Wording.Grouped(power.Factor.Origin.Text))),
                    }));
        }
        return factors.Count < count;
    }

    public static Expr Power(Expr x, double exponent, Origin origin) => exponent switch
    {
        1 => x,
        2 => new Apply(Atom.Square, [x], x.Shape, origin),
        0.5 => new Apply(Atom.Sqrt, [x], x.Shape, origin),
        _ => new Apply(Atom.Pow, [x, new Constant(exponent, origin)], x.Shape, origin),
    };

    private (Expr Factor, Expr Base, double Exponent) AsPower(Expr factor) => definitions.Open(factor) switch
    {
        Apply { Atom: SquareAtom } square => (factor, square.Arguments[0], 2),
        Apply { Atom: SqrtAtom } root => (factor, root.Arguments[0], 0.5),
        Apply { Atom: PowAtom, Arguments: [var x, Constant { Value: > 0 } exponent] } => (factor, x, exponent.Value),
        _ => (factor, factor, 1),
    };

    private bool GatherEntropy(Monomial monomial)
    {
        var factors = monomial.Factors;
        foreach (var (i, j) in Pairs(factors.Count))
        {
            if ((Entropy(factors[i], factors[j], monomial.Origin) ?? Entropy(factors[j], factors[i], monomial.Origin))
                is not { } entropy)
                continue;
            factors[i] = entropy;
            factors.RemoveAt(j);
            return true;
        }
        return false;
    }

    private Expr? Entropy(Expr x, Expr logarithm, Origin origin)
    {
        if (Tree.IsData(x) || definitions.Open(logarithm) is not Apply { Atom: LogAtom, Arguments: [var argument] })
            return null;
        origin = origin with { Text = $"{Wording.Grouped(x.Origin.Text)} * {logarithm.Origin.Text}" };
        if (definitions.Same(x, argument))
            return new Apply(Atom.XLogX, [x], x.Shape, origin);
        return definitions.Open(argument) is not Quotient ratio ? null
            : definitions.Same(x, ratio.Numerator) ? RelativeEntropy(x, ratio.Denominator, origin)
            : definitions.Same(x, ratio.Denominator) ? new Negation(RelativeEntropy(x, ratio.Numerator, origin), origin)
            : null;
    }

    private static Apply RelativeEntropy(Expr x, Expr y, Origin origin) =>
        new(Atom.RelativeEntropy, [x, y], Tree.Widest([x, y]), origin);
}
