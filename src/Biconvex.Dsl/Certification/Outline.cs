using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Certification;

/// <summary>The names and counts of a problem: all that a certificate keeps of it once its answers are known.</summary>
internal sealed class Outline(Problem problem)
{
    public ConstraintInfo[] Constraints { get; } = problem.Constraints;

    public bool[] IsEquality { get; } = Array.ConvertAll(problem.Rows, row => row.Kind == RowKind.Equality);

    public int BlockCount { get; } = problem.BlockCount;

    public string? ObjectiveName { get; } = problem.ObjectiveName;

    public bool IsMaximised { get; } = problem.ObjectiveSign < 0;

    public string[] AssumedConvex { get; } = [.. problem.AssumedConvex];

    public static void RequireBlock(int block, int blockCount)
    {
        if (block < 1 || block > blockCount)
            throw new ArgumentOutOfRangeException(
                nameof(block), block, $"There is no block {block}: the model's blocks are 1 to {blockCount}.");
    }

    public ConstraintInfo Find(string constraint)
    {
        ArgumentNullException.ThrowIfNull(constraint);
        if (Array.FindIndex(Constraints, candidate => candidate.Name == constraint) is var index and >= 0)
            return Constraints[index];
        var known = Constraints.Length == 0
            ? "It has none at all"
            : $"It has {string.Join(", ", Constraints.Select(candidate => candidate.Name))}";
        throw new ArgumentException($"The model has no constraint named '{constraint}'. {known}.", nameof(constraint));
    }

    /// <summary>As in <c>Demand[3]</c>, or <c>Demand</c> if it has one row.</summary>
    public string NameOf(string constraint, int row) =>
        Array.Exists(Constraints, candidate => candidate.Name == constraint && candidate.Rows.Count == 1)
            ? constraint
            : $"{constraint}[{row}]";

    public string NameOf(int row)
    {
        var constraint = Array.Find(Constraints, candidate => row < candidate.Rows.End);
        return NameOf(constraint.Name, row - constraint.Rows.Start);
    }
}
