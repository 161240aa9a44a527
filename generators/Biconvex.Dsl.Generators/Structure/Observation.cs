using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>
/// Reads what a loop adds for one observed entry, data × (left · right + offsets + data)², as calls to an
/// <c>EntryFitTerm</c>.
/// </summary>
internal sealed class Observation(string term, Definitions definitions)
{
    private readonly List<Statement> _calls = [];

    // For the notation: the weight, ending in its sign of multiplication, and what is added to the dot product.
    private string _weight = "", _offsets = "";
    private readonly List<(Expr Operand, string Formula)> _offsetGradients = [];

    /// <summary>Null if the addend is of another form.</summary>
    public Contribution? Match(Expr addend)
    {
        var monomial = new Monomial(addend, definitions);
        if (monomial.Factors.FindAll(factor => !Tree.IsData(factor)) is not [var core]
            || !monomial.Divisors.TrueForAll(Tree.IsData))
            return null;
        monomial.Factors.Remove(core);
        Weigh(
            monomial.Factors.FindAll(factor => factor is not Constant),
            monomial.Divisors.FindAll(divisor => divisor is not Constant));
        return TryAdd(definitions.Open(core)) is { } notation
            ? new(TermCode.EntryFit, notation, _calls, Contribution.ValueOf(term, monomial))
            : null;
    }

    private bool IsPlain(Expr operand) => Addends.IsPlain(operand, definitions);

    /// <summary>Returns what the term computes, or null if it cannot take this.</summary>
    private TermNotation? TryAdd(Expr core)
    {
        // Rows or columns of one residual, taken in turn, become entries; a whole matrix has a quicker term of its own.
        if (MatrixFit.Match(core, definitions) is { } fit)
        {
            _calls.Add(fit.AddTo(term));
            var fits = _calls.Count == 1
                && fit.Residual.Data.Shape == Shape.Vector
                && IsPlain(fit.Residual.Left)
                && IsPlain(fit.Residual.Right);
            return fits ? fit.Notation(sum: "Σ ") : null;
        }
        if (core is not Apply { Atom: SquareAtom, Arguments: [var root] })
            return null;
        var scaled = new Monomial(root, definitions);
        if (scaled.Factors.FindAll(factor => !Tree.IsData(factor)) is not [var residual]
            || !scaled.Divisors.TrueForAll(Tree.IsData))
            return null;
        scaled.Factors.Remove(residual);
        Weigh([.. scaled.Factors, .. scaled.Factors], [.. scaled.Divisors, .. scaled.Divisors]);
        return TryAdd(Addends.Of(residual, definitions));
    }

    private TermNotation? TryAdd(List<Addend> parts)
    {
        var at = parts.FindIndex(part => Vectors(part.Value) is not null);
        if (at < 0)
            return null;
        var dot = parts[at];
        var (left, right) = Vectors(dot.Value)!.Value;
        parts.RemoveAt(at);
        if (!parts.TrueForAll(part => TryOffset(part.Value, isNegated: part.IsNegated != dot.IsNegated)))
            return null;
        _calls.Add(new ExtendTerm(term, "Add", [TermCode.Source(dot.Value.Origin)], [left, right]));
        var u = Mathematics.Of(left);
        var v = Mathematics.Of(right);
        return new(
            $"Σ {_weight}ε², where ε = {u}·{v}{_offsets}",
            [(left, $"Σ 2·{_weight}ε·{v}"), (right, $"Σ 2·{_weight}ε·{u}"), .. _offsetGradients]);
    }

    private bool TryOffset(Expr value, bool isNegated)
    {
        EquatableArray<Expr> operands = value switch
        {
            _ when Tree.IsData(value) => [value],
            Product { Factors: [var first, var second] } when Tree.IsData(first) && IsPlain(second) => [first, second],
            Product { Factors: [var first, var second] } when Tree.IsData(second) && IsPlain(first) => [second, first],
            _ => IsPlain(value) ? [new Constant(1, value.Origin), value] : [],
        };
        _calls.Add(
            new ExtendTerm(term, operands.Count == 1 ? "Shift" : "Offset", [TermCode.Sign(isNegated)], operands));
        _offsets += $" {(isNegated ? '−' : '+')} {Mathematics.Of(value)}";
        if (operands is [var coefficient, var offset])
        {
            var factor = coefficient is Constant { Value: 1 } ? "" : "·" + Mathematics.Of(coefficient);
            _offsetGradients.Add((offset, $"{(isNegated ? "−" : "")}Σ 2·{_weight}ε{factor}"));
        }
        return operands.Count > 0;
    }

    /// <summary>The two vectors of variables whose dot product this is. Two entries count as vectors of one.</summary>
    private (Expr Left, Expr Right)? Vectors(Expr value)
    {
        var pair = value switch
        {
            Apply { Atom: DotAtom, Arguments: [{ Shape: Shape.Vector } left, var right] } => (left, right),
            Apply
            {
                Atom: SumAtom,
                Arguments: [Product { Factors: [{ Shape: Shape.Vector } left, { Shape: Shape.Vector } right] }],
            } => (left, right),
            Product { Factors: [var left, var right] }
                when definitions.Open(left) is Entry && definitions.Open(right) is Entry => (left, right),
            Entry { Column: { } column } entry when MatrixResidual.Factors(entry.Source) is var (left, right) =>
                (
                    new Slice(SliceKind.Row, left, [entry.Row], Shape.Vector, entry.Origin),
                    new Slice(SliceKind.Column, right, [column], Shape.Vector, entry.Origin)),
            _ => default((Expr Left, Expr Right)?),
        };
        return pair is var (first, second) && IsPlain(first) && IsPlain(second) ? pair : null;
    }

    private void Weigh(List<Expr> factors, List<Expr> divisors)
    {
        _weight += string.Concat(factors.Select(factor => $"{Mathematics.Of(factor)}·"));
        _weight += string.Concat(divisors.Select(divisor => $"{Mathematics.Of(divisor)}⁻¹·"));
        _calls.AddRange(factors.Select(factor => new ExtendTerm(term, "Scale", [], [factor])));
        _calls.AddRange(
            divisors.Select(divisor => new ExtendTerm(term, "Divide", [TermCode.Source(divisor.Origin)], [divisor])));
    }
}
