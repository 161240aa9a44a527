using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>Coefficient × a variable, as added to or taken from a prediction.</summary>
/// <param name="Value">The variable, or an entry of one.</param>
/// <param name="Coefficient">Data; null for 1.</param>
/// <param name="IsNegated">Its sign.</param>
internal sealed record Offset(Expr Value, Expr? Coefficient, bool IsNegated)
{
    /// <summary>If it is a bias, the axis that indexes it and the vector that it is an entry of.</summary>
    public (int Axis, Expr Vector)? Bias { get; init; }

    public string Factor => Coefficient is null ? "" : Mathematics.Of(Coefficient) + "·";
}

/// <summary>
/// What a loss is applied to: a sum of products of factors over the same axes, and of single variables.
/// </summary>
internal sealed record Prediction(List<List<Factor>> Products, List<Offset> Offsets, Origin Origin)
{
    /// <summary>For each product, whether it is subtracted, as one is in a product of complex numbers.</summary>
    public List<bool> IsSubtracted { get; } = [];

    public int Axes => Products[0].Count;

    /// <summary>The indices of a cell. A whole matrix has none, and a line of one has the first.</summary>
    public List<Code> Indices => [.. Products[0].Select(factor => factor.Index).OfType<Code>()];

    public IEnumerable<Expr> Operands =>
        Products.SelectMany(product => product)
            .Select(factor => factor.Matrix)
            .Concat(Offsets.Select(offset => offset.Value));

    public string Notation =>
        string.Concat(Products.Select((product, k) => (k == 0 ? "" : IsSubtracted[k] ? " − " : " + ") + Spell(product)))
        + string.Concat(Offsets.Select(
            offset => $" {(offset.IsNegated ? '−' : '+')} {offset.Factor}{Mathematics.Of(offset.Value)}"));

    /// <summary>Reads the parts of a sum that depend on variables. Null if they are of another form.</summary>
    /// <param name="parts">The parts.</param>
    /// <param name="factors">Reads products.</param>
    /// <param name="definitions">The locals that are known.</param>
    /// <param name="depthOf">Gives how deep in the loops an index changes. Cells are stored in that order.</param>
    /// <returns>The prediction, and whether the sum is its negative.</returns>
    public static (Prediction Prediction, bool IsNegated)? Read(
        List<Addend> parts, Factors factors, Definitions definitions, Func<Code, int> depthOf)
    {
        var products = parts.ConvertAll(part => factors.Of(part.Value));
        var first = products.FindIndex(product => product is not null);
        if (first < 0)
            return null;
        var isNegated = parts[first].IsNegated;
        var prediction = new Prediction([], [], parts[first].Value.Origin);
        for (var k = 0; k < parts.Count; k++)
        {
            if (products[k]?.OrderBy(factor => factor.Index is { } index ? depthOf(index) : int.MaxValue).ToList()
                is not { } product)
                continue;
            var isSubtracted = parts[k].IsNegated != isNegated;
            if ((isSubtracted && product.Count == Factors.MaxAxes) || (k > first && !prediction.HasAxesOf(product)))
                return null;
            prediction.IsSubtracted.Add(isSubtracted);
            prediction.Products.Add(product);
        }
        foreach (var (value, isPartNegated) in parts.Where((_, k) => products[k] is null))
        {
            if (prediction.OffsetOf(value, isPartNegated != isNegated, factors, definitions) is not { } offset)
                return null;
            prediction.Offsets.Add(offset);
        }
        return (prediction, isNegated);
    }

    /// <summary>The gradient in each operand, given the symbol of the loss's derivative in the prediction.</summary>
    public IEnumerable<(Expr Operand, string Formula)> Gradients(string derivative) =>
    [
        .. Products.SelectMany((product, k) => product.Select((factor, axis) => (
            factor.Matrix,
            (IsSubtracted[k] ? "−" : "") + (Indices.Count == 0
                ? $"{derivative}{(axis == 0 ? "" : "ᵀ")}·{product[1 - axis].Notation}"
                : $"Σ {derivative}·{Entrywise(product.Where((_, other) => other != axis))}")))),
        .. Offsets.Select(offset => (offset.Value, $"{(offset.IsNegated ? "−" : "")}Σ {offset.Factor}{derivative}")),
    ];

    private static string Spell(List<Factor> product) => product switch
    {
        [{ Index: null } left, var right] => $"{left.Notation}·{Mathematics.Transposed(right.Notation)}",
        [var line, { Index: null } matrix] => $"{matrix.Notation}·{line.Notation}",
        [var left, var right] => $"{left.Notation}·{right.Notation}",
        _ => $"Σ {Entrywise(product)}",
    };

    private static string Entrywise(IEnumerable<Factor> factors) =>
        string.Join("∘", factors.Select(factor => factor.Notation));

    private bool HasAxesOf(List<Factor> product) =>
        product.Select(factor => factor.Index?.Text).SequenceEqual(Products[0].Select(factor => factor.Index?.Text));

    private Offset? OffsetOf(Expr value, bool isNegated, Factors factors, Definitions definitions)
    {
        var (variable, coefficient) = value switch
        {
            Product { Factors: [var left, var right] } when Tree.IsData(left) => (right, left),
            Product { Factors: [var left, var right] } when Tree.IsData(right) => (left, right),
            _ => (value, null),
        };
        if (Indices.Count < Axes || !Addends.IsPlain(variable, definitions))
            return null;
        var entry = coefficient is null ? factors.OfEntry(variable) : null;
        var axis = Indices.FindIndex(index => index.Text == entry?.Index!.Text);
        return new(variable, coefficient, isNegated) { Bias = axis < 0 ? null : (axis, entry!.Matrix) };
    }
}
