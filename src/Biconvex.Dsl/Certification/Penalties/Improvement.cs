namespace Biconvex.Dsl.Certification;

/// <summary>Why a feasible point is not known to be a partial optimum.</summary>
/// <param name="Block">The block that may do better.</param>
/// <param name="Gain">What it was seen to gain; it may be able to gain more.</param>
/// <param name="IsProved">False if the block's problem could not be solved well enough to tell.</param>
internal sealed record Improvement(int Block, double Gain, bool IsProved)
{
    /// <summary>Null if the block cannot gain more than the tolerance without violating more.</summary>
    public static Improvement? Find(Inspection inspection, int block)
    {
        var problem = new BlockProblem(inspection, block);
        var optimum = problem.Improve();
        var gain = inspection.Objective - optimum.Value;
        return optimum.IsSettled && gain <= problem.Tolerance
            ? null
            : new(block, inspection.Problem.AsWritten.Gain(inspection.Objective, gain), optimum.IsSettled);
    }
}
