using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// A complex number, vector or matrix as two real ones. No later stage knows of complex numbers, so they get the proof
/// and the derivatives of real ones.
/// </summary>
/// <param name="Re">The real part.</param>
/// <param name="Im">The imaginary part; null where it is known to be zero.</param>
internal sealed record ComplexValue(Expr Re, Expr? Im)
{
    public Expr Imaginary => Im ?? (Re.Shape == Shape.Scalar ? Zero : Entrywise(Re.Origin, Zero, Re));

    public ComplexValue Conjugate => this with { Im = Im is null ? null : Negated(Im) };

    private Constant Zero => new(0, Re.Origin with { Text = "0" });

    public static Origin PartOf(Origin whole, bool isImaginary) =>
        whole with { Text = $"{(isImaginary ? "Im" : "Re")}({whole.Text})" };

    public static Expr Negated(Expr expr) =>
        expr is Negation twice ? twice.Operand : new Negation(expr, expr.Origin);

    /// <summary>Whether both are plainly the same variable or local.</summary>
    public bool IsSameAs(ComplexValue other)
    {
        static bool Same(Expr? x, Expr? y) => (x, y) switch
        {
            (VariableRef u, VariableRef v) => u.Index == v.Index && u.Locator == v.Locator,
            (LocalRef u, LocalRef v) => u.Local == v.Local,
            (Slice u, Slice v) => u.Kind == v.Kind && u.Arguments.Equals(v.Arguments) && Same(u.Source, v.Source),
            _ => false,
        };
        return Same(Re, other.Re) && Same(Im, other.Im);
    }

    public ComplexValue Map(Func<Expr, Expr> linear) => new(linear(Re), Im is null ? null : linear(Im));

    /// <summary>A real scalar is added to every real part, and leaves the imaginary ones as they are.</summary>
    public ComplexValue Plus(ComplexValue other, Origin origin)
    {
        var re = Sum(origin, Re, other.Re);
        var im = Im is null || other.Im is null ? Im ?? other.Im : Sum(origin, Im, other.Im);
        return new(re, im is null || im.Shape == re.Shape ? im : Sum(origin, Imaginary, other.Imaginary));
    }

    /// <summary>(a + bi)(c + di) = (ac − bd) + (ad + bc)i, for any product that is bilinear.</summary>
    public ComplexValue Times(ComplexValue other, Func<Expr, Expr, Expr> multiply, Origin origin)
    {
        // Signs stay outside the products, where the idioms look for squares.
        Expr Product(Expr left, Expr right) =>
            left is Negation minus ? Negated(Product(minus.Operand, right))
            : right is Negation opposite ? Negated(Product(left, opposite.Operand))
            : multiply(left, right);
        return (Im, other.Im) switch
        {
            (_, null) => Map(part => Product(part, other.Re)),
            (null, _) => other.Map(part => Product(Re, part)),
            var (b, d) => new(
                Sum(origin, Product(Re, other.Re), Negated(Product(b, d))),
                Sum(origin, Product(Re, d), Product(b, other.Re))),
        };
    }

    /// <summary>The sum of the squared magnitudes of all its entries.</summary>
    public Expr SumSquares(Origin origin)
    {
        Expr Of(Expr part) =>
            new Apply(Re.Shape == Shape.Scalar ? Atom.Square : Atom.SumSquares, [part], Shape.Scalar, origin);
        return Im is null ? Of(Re) : Sum(origin, Of(Re), Of(Im));
    }

    /// <summary>Its magnitude or its Euclidean length, which the proof turns into a norm.</summary>
    public Expr Norm(Origin origin) => new Apply(Atom.Sqrt, [SumSquares(origin)], Shape.Scalar, origin);
}
