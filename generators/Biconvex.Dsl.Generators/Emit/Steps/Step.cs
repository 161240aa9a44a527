using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>One operation on slots, which writes its own part of each pass.</summary>
/// <param name="Source">What the user wrote, for a comment.</param>
/// <param name="Blocks">The blocks whose change it must follow.</param>
internal abstract record Step(string Source, ulong Blocks)
{
    /// <summary>The blocks that it has derivatives in.</summary>
    public virtual ulong GradientBlocks => Blocks;

    public abstract void Evaluate(SourceWriter code, Pass pass);

    /// <summary>Carries the gradient in its result back to those of its operands that depend on these blocks.</summary>
    public abstract void AddGradient(SourceWriter code, Pass pass, ulong blocks);

    /// <summary>Gives its first and second partials in its operands.</summary>
    public abstract void Linearize(SourceWriter code, Pass pass);
}
