namespace Biconvex.Dsl.Certification;

/// <summary>Whether a point is in the paper's U, and if not, what keeps it out.</summary>
internal sealed record Standing(bool Holds, double MaxViolation, IReadOnlyList<Violation> Violations)
{
    /// <summary>Of a point that was never evaluated. NaN marks it, so that it survives a trip through JSON.</summary>
    public static Standing Unchecked { get; } = new(false, double.NaN, []);

    public bool IsUnchecked => double.IsNaN(MaxViolation) && Violations.Count == 0;

    public static Standing Of(Inspection inspection)
    {
        var problem = inspection.Problem;
        List<Violation> violations = [];
        var largest = 0.0;
        void Note(string name, int row, double amount, double tolerance)
        {
            largest = Math.Max(largest, amount);
            if (amount > tolerance || double.IsPositiveInfinity(amount))
                violations.Add(new(name, row, amount));
        }

        foreach (var (name, rows) in problem.Constraints)
        {
            for (var row = rows.Start; row < rows.End; row++)
                Note(name, row - rows.Start, inspection.Violation(row), inspection.RowTolerance(row));
        }
        foreach (var (name, _, slots, lower, upper, _) in problem.Binder.Variables.Items)
        {
            for (var entry = 0; entry < slots.Count; entry++)
            {
                var value = inspection.Given[slots[entry / slots.Columns, entry % slots.Columns]];
                Note(name, entry, Math.Max(lower - value, value - upper), inspection.Options.FeasibilityTolerance);
            }
        }

        // What is left is the domain of an atom in the objective.
        if (!inspection.IsFeasible && violations.Count == 0)
            Note(problem.ObjectiveName ?? problem.Constraints[0].Name, 0, double.PositiveInfinity, 0);
        return new(
            violations.Count == 0,
            largest,
            violations.OrderByDescending(violation => violation.Amount).ToList().AsReadOnly());
    }
}
