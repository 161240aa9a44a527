using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>A product entry by entry, with its grouping undone: ± factors / divisors.</summary>
internal sealed class Monomial
{
    private const int MaxOpenedLocals = 16;

    private readonly Definitions? _definitions;
    private int _opened;

    /// <param name="expr">What to take apart.</param>
    /// <param name="definitions">If given, a local that holds a product is taken apart too.</param>
    public Monomial(Expr expr, Definitions? definitions = null)
    {
        Origin = expr.Origin;
        _definitions = definitions;
        Add(expr, Factors, Divisors);
    }

    public Origin Origin { get; }

    public bool IsNegated { get; set; }

    public List<Expr> Factors { get; } = [];

    public List<Expr> Divisors { get; } = [];

    public static Expr Multiply(IReadOnlyList<Expr> factors, Origin origin) => factors.Count switch
    {
        0 => new Constant(1, origin),
        1 => factors[0],
        _ => new Product([.. factors], Tree.Widest(factors), origin),
    };

    /// <summary>A product of data. A lone factor keeps its own name, for messages.</summary>
    public static Expr OfData(IReadOnlyList<Expr> factors, IReadOnlyList<Expr> divisors, Origin origin) =>
        divisors.Count == 0
            ? Multiply(factors, origin)
            : new Quotient(Multiply(factors, origin), Multiply(divisors, origin), Shape.Scalar, origin);

    public Expr ToExpr()
    {
        var value = Multiply(Factors, Origin);
        if (Divisors.Count > 0)
            value = new Quotient(value, Multiply(Divisors, Origin), Tree.Widest([value, .. Divisors]), Origin);
        return IsNegated ? new Negation(value, Origin) : value with { Origin = Origin };
    }

    /// <summary>Makes one factor of all the scalar data, since only the sign of their product matters.</summary>
    public Monomial MergeData()
    {
        var above = Factors.FindAll(IsScalarData).ConvertAll(data => (Data)data);
        var below = Divisors.FindAll(IsScalarData).ConvertAll(data => (Data)data);
        if (above.Count + below.Count < 2)
            return this;
        string Spell(Func<Data, string> text) =>
            (above.Count == 0 ? "1" : string.Join(" * ", above.Select(text)))
            + string.Concat(below.Select(data => " / " + text(data)));
        var code = new Code(
            $"({Spell(data => $"(double)({data.Code.Text})")})",
            [.. above.Concat(below).SelectMany(data => data.Code.Reads).Distinct()]);
        Factors.RemoveAll(IsScalarData);
        Divisors.RemoveAll(IsScalarData);
        Factors.Insert(
            0, new Data(code, Shape.Scalar, Origin with { Text = Spell(data => Wording.Grouped(data.Origin.Text)) }));
        return this;
    }

    private static bool IsScalarData(Expr expr) => expr is Data { Shape: Shape.Scalar };

    private void Add(Expr expr, List<Expr> above, List<Expr> below)
    {
        switch (expr)
        {
            case Product product:
                foreach (var factor in product.Factors)
                    Add(factor, above, below);
                break;
            case Quotient quotient:
                Add(quotient.Numerator, above, below);
                Add(quotient.Denominator, below, above);
                break;
            case Negation negation:
                IsNegated = !IsNegated;
                Add(negation.Operand, above, below);
                break;
            case LocalRef
                when _opened < MaxOpenedLocals
                    && _definitions?.Open(expr) is (Product or Quotient or Negation) and var value:
                _opened++;
                Add(value, above, below);
                break;
            default:
                above.Add(expr);
                break;
        }
    }
}
