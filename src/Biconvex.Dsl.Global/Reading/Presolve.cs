using Biconvex.Dsl.Global.Factorable;

namespace Biconvex.Dsl.Global.Reading;

/// <summary>Makes a program smaller, and keeps its points and their values.</summary>
internal static class Presolve
{
    /// <summary>A substitution by a larger or smaller factor would spoil the scale of the rows.</summary>
    private const double MaxRatio = 1e4;

    /// <summary>A row of data alone that misses by less than this is left to the check of each point.</summary>
    private const double Negligible = 1e-9;

    /// <summary>Each variable in terms of those that remain, if an equality of two makes some a copy.</summary>
    public static Affine[]? MergeCopies(FactorableProgram program)
    {
        var count = program.Variables.Length;
        var replacements = Eliminate(program, (column, other) => column < count && other < column);
        return Array.TrueForAll(replacements, replacement => replacement is null)
            ? null
            : Array.ConvertAll(program.Variables, variable => variable.Substitute(replacements));
    }

    /// <summary>
    /// Drops operations that nothing reads, and variables that only name another column. Turns rows of one entry into
    /// ranges, and joins the two sides of a row. A column that is left unused keeps its number, and is fixed at zero.
    /// </summary>
    public static FactorableProgram Simplify(FactorableProgram program)
    {
        var isUsed = new bool[program.ColumnCount];
        var isArgument = new bool[program.ColumnCount];
        foreach (var entry in program.Rows.SelectMany(row => row.Entries).Concat(program.Objective.Entries))
            isUsed[entry.Column] = true;
        foreach (var operation in Enumerable.Reverse(program.Operations).Where(operation => isUsed[operation.Result]))
        {
            foreach (var argument in operation.Arguments)
                isUsed[argument] = isArgument[argument] = true;
        }
        var operations = Array.FindAll(program.Operations, operation => isUsed[operation.Result]);
        var replacements = Eliminate(program, (column, _) => column < program.Variables.Length && !isArgument[column]);

        var box = program.Box.Clone();
        for (var column = 0; column < isUsed.Length; column++)
        {
            if (!isUsed[column] || replacements[column] is not null)
                box.Narrow(column, 0, 0);
        }
        var rows = program.Rows
            .Concat(operations.OfType<Sum>().Select(sum => sum.Row))
            .Concat(operations.OfType<Surface>().SelectMany(surface => surface.FirstTangents()));
        return new(
            box,
            program.Objective.Substitute(replacements),
            Join(rows, replacements, box),
            operations,
            Array.ConvertAll(program.Variables, variable => variable.Substitute(replacements)));
    }

    /// <summary>Solves each equality of two columns for one that may be replaced by the other.</summary>
    private static Affine?[] Eliminate(FactorableProgram program, Func<int, int, bool> mayReplace)
    {
        var replacements = new Affine?[program.ColumnCount];
        var isKept = new bool[program.ColumnCount];
        foreach (var row in program.Rows.Where(row => row is { IsEquality: true, Entries.Length: 2 }))
        {
            var form = Affine.Of([.. row.Entries], -row.Lower).Substitute(replacements);
            if (form.Entries is not [var a, var b])
                continue;
            var (gone, kept) = !isKept[b.Column] && mayReplace(b.Column, a.Column) ? (b, a) : (a, b);
            var ratio = -kept.Coefficient / gone.Coefficient;
            if (isKept[gone.Column]
                || !mayReplace(gone.Column, kept.Column)
                || Math.Abs(ratio) is > MaxRatio or < 1 / MaxRatio)
                continue;
            replacements[gone.Column] = Affine.Of(kept.Column, ratio) - form.Constant / gone.Coefficient;
            isKept[kept.Column] = true;
        }
        return replacements;
    }

    private static LinearRow[] Join(IEnumerable<LinearRow> rows, Affine?[] replacements, Box box)
    {
        Dictionary<Affine, LinearRow> joined = [];
        foreach (var (entries, lower, upper) in rows)
        {
            var form = Affine.Of([.. entries], 0).Substitute(replacements);
            var slack = Box.Rounding * Math.Abs(form.Constant);
            var row = LinearRow.Of(form, lower, upper);
            if (row.Entries is [var only])
            {
                box.Narrow(only, row.Lower - slack, row.Upper + slack);
            }
            else if (form.IsConstant)
            {
                box.IsEmpty |= row.Lower > Negligible + slack || row.Upper < -Negligible - slack;
            }
            else if (row.Lower > -Box.Huge || row.Upper < Box.Huge)
            {
                var known = joined.GetValueOrDefault(form.WithoutConstant(), row);
                var from = Math.Max(row.Lower, known.Lower);
                var to = Math.Min(row.Upper, known.Upper);
                box.IsEmpty |= from - to > Box.Rounding * Math.Abs(from);
                joined[form.WithoutConstant()] = new(row.Entries, Math.Min(from, to), Math.Max(from, to));
            }
        }
        return [.. joined.Values];
    }
}
