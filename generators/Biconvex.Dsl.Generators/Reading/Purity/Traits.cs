namespace Biconvex.Dsl.Generators.Reading;

/// <summary>
/// What running a piece of C# may do besides giving its value. "Memory" is all that can change under another name:
/// entries, fields, and the locals that a closure assigns or that a <c>ref</c> points to.
/// </summary>
[Flags]
internal enum Traits
{
    None = 0,

    ReadsMemory = 1,

    /// <summary>It is seen to change memory, as <c>queue.Dequeue()</c> does.</summary>
    WritesMemory = 2,

    /// <summary>
    /// It runs code that cannot be seen, such as a stored delegate, which may or may not change memory.
    /// </summary>
    RunsUnknownCode = 4,

    /// <summary>It assigns, by name, a local that is declared outside it.</summary>
    AssignsLocal = 8,

    /// <summary>It reads a local that is declared outside it and assigned again somewhere.</summary>
    ReadsChangingLocal = 16,

    /// <summary>It makes a lambda, a query or an iterator that changes memory whenever that is run.</summary>
    MakesStatefulClosure = 32,

    /// <summary>It may read a variable unseen, or give another value when the member is run again.</summary>
    MayVary = 64,

    /// <summary>
    /// What it changes is not just a new object that it names by the local which was given that object.
    /// </summary>
    WritesSharedMemory = 128,

    MayWriteMemory = WritesMemory | RunsUnknownCode,

    HasEffect = WritesMemory | AssignsLocal,

    /// <summary>All that must be assumed of code that cannot be seen.</summary>
    Unknown = RunsUnknownCode | ReadsMemory | MayVary,
}

internal static class TraitsExtensions
{
    public static bool HasAny(this Traits traits, Traits wanted) => (traits & wanted) != 0;
}
