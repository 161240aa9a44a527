using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// A way to minimise over a block in which only terms and proximable structure appear. Starts and threads share it.
/// </summary>
internal interface IBlockPlan
{
    /// <summary>For the log, as in "coordinate passes on a Gram matrix".</summary>
    string Method { get; }

    /// <summary>
    /// A solver for one thread. The point is the head of the workspace's values, and the workspace says how many
    /// threads to use.
    /// </summary>
    IBlockSolver CreateSolver(Workspace workspace);
}

/// <summary>What a visit to a block must do.</summary>
internal enum Aim
{
    /// <summary>
    /// It need only be likely to lower the objective, since a sweep that loses is followed by a careful one.
    /// </summary>
    Haste,

    /// <summary>It must not raise the objective.</summary>
    Descent,

    /// <summary>It must also find the new value.</summary>
    Value,
}

/// <summary>
/// Minimises the weighted terms and the proximable terms over one block's proximable sets, without a generic
/// evaluation.
/// </summary>
internal interface IBlockSolver
{
    /// <summary>
    /// Moves the block in place towards its minimum; a few passes will do. Any block may have changed since the last
    /// visit. The block comes within its bounds but perhaps outside a group's set, and leaves within all its sets, even
    /// if the monitor interrupts.
    /// </summary>
    /// <returns>
    /// For <see cref="Aim.Value"/>, the weighted sum at the new point of the terms that depend on the block.
    /// </returns>
    double Visit(Aim aim, IMonitor monitor);
}
