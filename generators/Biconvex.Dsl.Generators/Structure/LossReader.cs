using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>
/// Reads what one cell costs as a formula of data and one prediction. The cell is a pass through a loop, or an entry of
/// a matrix.
/// </summary>
/// <param name="model">What the variables belong to.</param>
/// <param name="definitions">The locals that are known.</param>
/// <param name="loops">Those around the cell.</param>
internal sealed class LossReader(Model model, Definitions definitions, LoopNest loops)
{
    /// <summary>No loss that is worth a kernel is longer, and the limit keeps the work linear.</summary>
    private const int MaxSteps = 96;

    private readonly Factors _factors = new(model, definitions, loops.IsFixed);
    private readonly Dictionary<string, Leaf> _leaves = [];
    private string? _predictionKey;
    private int _steps;

    /// <summary>The prediction, in a formula.</summary>
    public static Leaf Z { get; } = new(new(OperandKind.View, "prediction", Blocks: 1, "Z", "z"));

    public Prediction? Prediction { get; private set; }

    /// <summary>The data that the formulas read, by the operand that stands for each.</summary>
    public Dictionary<Operand, Expr> Data { get; } = [];

    /// <summary>Why a formula cannot be used; null if it can.</summary>
    public string? Obstacle { get; private set; }

    /// <summary>Whether it has met a sum over the components of two variables, which a kernel would speed up.</summary>
    public bool HasMetContraction { get; private set; }

    /// <summary>A squared norm as the sum of squares that it is, which is smooth; anything else as it stands.</summary>
    public static Expr Smoothed(Expr expr, Definitions definitions) =>
        expr is Apply { Atom: SquareAtom, Arguments: [var root] } square
            && definitions.Open(root) is Apply { Atom: Norm2Atom } norm
            ? square with { Atom = Atom.SumSquares, Arguments = norm.Arguments }
            : expr;

    /// <summary>A sum over entries, as what each entry adds; null if it is no such sum.</summary>
    public static Expr? Summand(Expr sum, Definitions definitions) => Smoothed(sum, definitions) switch
    {
        Apply { Atom: SumSquaresAtom, Arguments: [{ Shape: not Shape.Scalar } x] } squares =>
            squares with { Atom = Atom.Square, Shape = x.Shape },
        Apply { Atom: SumAtom or SumAbsAtom, Arguments: [{ Shape: not Shape.Scalar } x] } total =>
            total.Atom is SumAtom ? x : total with { Atom = Atom.Abs, Shape = x.Shape },
        Apply { Atom: DotAtom } dot => new Product(dot.Arguments, Tree.Widest(dot.Arguments), dot.Origin),
        _ => null,
    };

    /// <summary>Whether a formula has a second derivative in the prediction.</summary>
    public static bool IsCurved(Formula formula) => formula.Nodes.Any(node => node switch
    {
        AtomCall => node.Blocks != 0,
        Times => node.Children.All(child => child.Blocks != 0),
        Over => node.Children[1].Blocks != 0,
        _ => false,
    });

    public void Fail(string reason) => Obstacle ??= reason;

    public Formula Read(Expr expr)
    {
        if (++_steps > MaxSteps)
            return Failed("it is too long");
        expr = definitions.Open(expr);
        if (Tree.IsData(expr))
            return expr is Constant { Value: > double.NegativeInfinity and < double.PositiveInfinity } number
                ? number.Value
                : Datum(expr);
        var parts = Addends.Of(expr, definitions);
        HasMetContraction |= parts.Exists(part => Factors.IsContraction(part.Value));
        if (ReadResidual(parts) is { } residual)
            return residual;
        return ReadRounded(expr) ?? expr switch
        {
            Addition sum => new Plus([.. sum.Terms.Select(Read)]),
            Negation negation => new Minus(Read(negation.Operand)),
            Product product => Multiplied(product),
            Quotient quotient => new Over(Read(quotient.Numerator), Read(quotient.Denominator)),
            Apply { Atom: SmoothAtom atom } call =>
                new AtomCall(atom, atom.Domain(call).Length > 0, [.. call.Arguments.Select(Read)]),
            Apply { Atom: NonsmoothAtom { Reads: Reads.EachEntry } atom } call =>
                Failed($"{atom.Name} is not smooth", call.Arguments),
            _ when Factors.IsContraction(expr) =>
                Failed($"{expr.Origin.Text} is not a product of rows or columns of variables alone"),
            _ => Failed($"{expr.Origin.Text} is neither data nor added to the product"),
        };
    }

    /// <summary>A smooth function that is written with a corner, or with a root that is never steep.</summary>
    private AtomCall? ReadRounded(Expr expr)
    {
        AtomCall Call(SmoothAtom atom, params Formula[] arguments) => new(atom, hasDomain: false, arguments);
        if (expr is not Apply { Arguments: [var first, ..] } outer)
            return null;
        return (outer, definitions.Open(first)) switch
        {
            ({ Atom: SquareAtom }, Apply { Atom: AbsAtom } size) => Call(new SquareAtom(), Read(size.Arguments[0])),
            ({ Atom: SquareAtom }, Apply { Atom: PosAtom } part) => Call(new PosSquaredAtom(), Read(part.Arguments[0])),
            ({ Atom: SquareAtom }, Apply { Atom: MaxAtom or MinAtom } part)
                when WithData(part.Arguments) is (var x, Constant { Value: 0 }) =>
                Call(new PosSquaredAtom(), part.Atom is MaxAtom ? Read(x) : new Minus(Read(x))),
            ({ Atom: HypotAtom }, _) when WithData(outer.Arguments) is var (x, width) =>
                Call(new SoftAbsAtom(), Read(x), new Times(Read(width), Read(width))),
            ({ Atom: SqrtAtom }, Addition sum) when WithData(sum.Terms) is var (square, floor)
                && definitions.Open(square) is Apply { Atom: SquareAtom, Arguments: [var x] } =>
                Call(new SoftAbsAtom(), Read(x), Read(floor)),
            _ => null,
        };
    }

    /// <summary>A pair of which one is data, with that one last.</summary>
    private static (Expr Varying, Expr Data)? WithData(EquatableArray<Expr> pair) =>
        pair is not [var first, var second] ? null
        : Tree.IsData(second) ? (first, second)
        : Tree.IsData(first) ? (second, first)
        : null;

    /// <summary>± the prediction + data, if a sum is of that form.</summary>
    private Formula? ReadResidual(List<Addend> parts)
    {
        var varying = parts.FindAll(part => !Tree.IsData(part.Value));
        if (Prediction.Read(varying, _factors, definitions, loops.DepthOf) is not var (prediction, isNegated))
            return null;
        var key = string.Concat(varying
            .Select(part => (part.IsNegated == isNegated ? "+" : "-") + definitions.Key(part.Value))
            .OrderBy(text => text, StringComparer.Ordinal));
        if ((_predictionKey ??= key) != key)
            return Failed("it holds two different products");
        Prediction ??= prediction;
        Formula[] terms =
        [
            isNegated ? -Z : Z,
            .. parts.Where(part => Tree.IsData(part.Value))
                .Select(part => part.IsNegated ? -Read(part.Value) : Read(part.Value)),
        ];
        return terms is [var only] ? only : new Plus(terms);
    }

    /// <summary>A product's entries of variables may be a prediction together, as in data × u[i] × v[j].</summary>
    private Formula Multiplied(Product product)
    {
        List<Expr> factors = [.. product.Factors];
        var entries = factors.FindAll(factor => _factors.OfEntry(factor) is not null);
        if (entries.Count > 1 && entries.Count < factors.Count)
            factors = [.. factors.Where(factor => !entries.Contains(factor)), product with { Factors = [.. entries] }];
        return factors.Select(Read).Aggregate((left, right) => new Times(left, right));
    }

    private Leaf Datum(Expr data)
    {
        var key = definitions.Key(data);
        if (_leaves.TryGetValue(key, out var leaf))
            return leaf;
        var name = Spelling.NameAfter(Tree.Whole(data).Origin.Text);
        leaf = new(new(OperandKind.View, key, Blocks: 0, name, data.Origin.Text));
        Data[leaf.Operand] = data;
        return _leaves[key] = leaf;
    }

    /// <summary>The operands are still read, to see whether a contraction is among them.</summary>
    private Leaf Failed(string reason, EquatableArray<Expr> operands = default)
    {
        Fail(reason);
        foreach (var operand in operands)
            Read(operand);
        return Z;
    }
}
