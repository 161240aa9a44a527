using System.Numerics;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Global.Factorable;

/// <summary>
/// Finds the products within one block that make up a semidefinite form, as those of vᵀQv do, and writes them as
/// squares. Tangents then close in on the form, where its products one by one would have to be branched on.
/// </summary>
internal static class ConvexQuadratics
{
    /// <summary>What is left of an entry counts as rounding if it is below this share of its diagonals.</summary>
    private const double Rounding = 1e-14;

    /// <summary>The elimination is dense.</summary>
    private const int MaxOrder = 1000;

    public static Affine AsSquares(Affine form, ProgramBuilder builder)
    {
        List<Monomial> monomials = [];
        foreach (var entry in form.Entries)
        {
            switch (builder.DefinitionOf(entry.Column))
            {
                case Product product when BitOperations.IsPow2(builder.BlocksOf(entry.Column)):
                    monomials.Add(new(entry, product.Left, product.Right));
                    break;
                case Curve { IsSquare: true } square:
                    monomials.Add(new(entry, square.Argument, square.Argument));
                    break;
            }
        }
        if (monomials.TrueForAll(monomial => monomial.Left == monomial.Right))
            return form;

        List<Affine> terms = [form];
        foreach (var component in Components(monomials).Where(component => component.Count > 1))
        {
            if (Squares(component) is not { } squares)
                continue;
            terms.AddRange(component.Select(monomial => Affine.Of(monomial.Entry.Column, -monomial.Entry.Coefficient)));
            terms.AddRange(squares.Select(square => square.Weight * builder.Square(square.Form)));
        }
        return Affine.Sum(terms);
    }

    /// <summary>The groups of monomials that share no column.</summary>
    private static IEnumerable<List<Monomial>> Components(List<Monomial> monomials)
    {
        Dictionary<int, int> parents = [];
        int Root(int column)
        {
            var root = column;
            while (parents.TryGetValue(root, out var parent))
                root = parent;
            return root == column ? root : parents[column] = root;
        }

        foreach (var (_, left, right) in monomials)
        {
            if (Root(left) != Root(right))
                parents[Root(left)] = Root(right);
        }
        return monomials.GroupBy(monomial => Root(monomial.Left), (_, component) => component.ToList());
    }

    /// <summary>Lagrange's reduction, with pivoting. Null if the form is not semidefinite.</summary>
    private static List<(double Weight, Affine Form)>? Squares(List<Monomial> monomials)
    {
        int[] columns = [.. monomials.SelectMany(term => new[] { term.Left, term.Right }).Distinct().Order()];
        var order = columns.Length;
        if (order > MaxOrder)
            return null;
        var sign = Math.Sign(monomials.Find(monomial => monomial.Left == monomial.Right).Entry.Coefficient);
        var matrix = new double[order, order];
        foreach (var (entry, left, right) in monomials)
        {
            var i = Array.BinarySearch(columns, left);
            var j = Array.BinarySearch(columns, right);
            matrix[i, j] += sign * entry.Coefficient / 2;
            matrix[j, i] += sign * entry.Coefficient / 2;
        }
        int[] all = [.. Enumerable.Range(0, order)];
        var diagonal = Array.ConvertAll(all, i => matrix[i, i]);
        if (Array.Exists(diagonal, entry => entry <= 0))
            return null;

        List<(double, Affine)> squares = [];
        while (all.MaxBy(i => matrix[i, i] / diagonal[i]) is var k && matrix[k, k] > Rounding * diagonal[k])
        {
            Deadline.Poll(order * order);
            var pivot = matrix[k, k];
            var row = Array.ConvertAll(all, j => matrix[k, j] / pivot);
            squares.Add((sign * pivot, Affine.Of(Array.ConvertAll(all, j => new Entry(columns[j], row[j])), 0)));
            for (var i = 0; i < order; i++)
            {
                for (var j = 0; j < order && row[i] != 0; j++)
                    matrix[i, j] = i == k || j == k ? 0 : matrix[i, j] - pivot * row[i] * row[j];
            }
        }
        return all.All(i => all.All(j => Math.Abs(matrix[i, j]) <= Rounding * Math.Sqrt(diagonal[i] * diagonal[j])))
            ? squares
            : null;
    }

    private readonly record struct Monomial(Entry Entry, int Left, int Right);
}
