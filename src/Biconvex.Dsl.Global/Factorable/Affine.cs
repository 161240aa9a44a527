using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Global.Factorable;

/// <summary>A coefficient of one column.</summary>
internal readonly record struct Entry(int Column, double Coefficient);

/// <summary>A constant plus multiples of columns, which are distinct, in order, and none of them zero.</summary>
internal sealed class Affine : IEquatable<Affine>
{
    /// <summary>Four roundings. A sum that is less than this share of a term is what is left of a zero.</summary>
    private const double Cancellation = 4 * 2.3e-16;

    private Affine(Entry[] entries, double constant)
    {
        Entries = entries;

        // Adding zero turns −0 into 0. Otherwise a range could end at −0, where x² / y is −∞.
        Constant = constant + 0.0;
    }

    public Entry[] Entries { get; }

    public double Constant { get; }

    public bool IsConstant => Entries.Length == 0;

    public static implicit operator Affine(double constant) => new([], constant);

    public static Affine operator +(Affine left, Affine right) => Sum([left, right]);

    public static Affine operator -(Affine left, Affine right) => left + -1 * right;

    public static Affine operator *(double factor, Affine form) => factor == 0
        ? 0
        : new Affine(
            Array.ConvertAll(form.Entries, entry => new Entry(entry.Column, factor * entry.Coefficient)),
            factor * form.Constant);

    /// <summary>Terms that cancel give an exact zero, since a row such as 10⁻¹⁷ x = 0 would fix x.</summary>
    public static double Add(double x, double y) => Math.Abs(x + y) < Cancellation * Math.Abs(y) ? 0 : x + y;

    public static Affine Of(int column, double coefficient = 1) => Of([new(column, coefficient)], 0);

    /// <summary>Sorts the entries in place, and adds up those of one column.</summary>
    public static Affine Of(Span<Entry> entries, double constant)
    {
        Deadline.PollItems(16 + 4L * entries.Length);
        entries.Sort(static (first, second) => first.Column - second.Column);
        var count = 0;
        for (var k = 0; k < entries.Length;)
        {
            var (column, sum) = entries[k++];
            while (k < entries.Length && entries[k].Column == column)
                sum = Add(sum, entries[k++].Coefficient);
            if (sum != 0)
                entries[count++] = new(column, sum);
        }
        return new(entries[..count].ToArray(), constant);
    }

    public static Affine Sum(IReadOnlyList<Affine> forms)
    {
        if (forms.Count == 1)
            return forms[0];
        List<Entry> entries = [];
        var constant = 0.0;
        foreach (var form in forms)
        {
            entries.AddRange(form.Entries);
            constant = Add(constant, form.Constant);
        }
        return Of(CollectionsMarshal.AsSpan(entries), constant);
    }

    public Affine WithoutConstant() => new(Entries, 0);

    /// <summary>The same form with each column replaced, unless its replacement is null.</summary>
    public Affine Substitute(Affine?[] replacements) =>
        Array.Exists(Entries, entry => replacements[entry.Column] is not null)
            ? Sum([.. Entries.Select(x => x.Coefficient * (replacements[x.Column] ?? Of(x.Column))), Constant])
            : this;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double At(ReadOnlySpan<double> columns)
    {
        var sum = Constant;
        foreach (var (column, coefficient) in Entries)
            sum += coefficient * columns[column];
        return sum;
    }

    /// <summary>Its least and greatest value in a box, with no allowance for rounding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Lower, double Upper) Range(Box box)
    {
        var lower = Constant;
        var upper = Constant;
        foreach (var (column, coefficient) in Entries)
        {
            lower += coefficient * (coefficient > 0 ? box.Lower : box.Upper)[column];
            upper += coefficient * (coefficient > 0 ? box.Upper : box.Lower)[column];
        }
        return (lower, upper);
    }

    public bool Equals(Affine? other) => Constant == other?.Constant && Entries.AsSpan().SequenceEqual(other.Entries);

    public override bool Equals(object? obj) => Equals(obj as Affine);

    public override int GetHashCode()
    {
        var hash = new HashCode();
        hash.Add(Constant);
        foreach (var entry in Entries)
            hash.Add(entry);
        return hash.ToHashCode();
    }
}

/// <summary>Lower ≤ Σ coefficient × column ≤ Upper.</summary>
internal sealed record LinearRow(Entry[] Entries, double Lower, double Upper)
{
    public bool IsEquality => Lower == Upper;

    public static LinearRow Of(Affine form, double lower, double upper) =>
        new(form.Entries, Affine.Add(lower, -form.Constant), Affine.Add(upper, -form.Constant));
}
