using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>
/// A smooth function of whole vectors or matrices that the runtime computes. Each method writes a call, from the code
/// for the slots of the result and of the arguments.
/// </summary>
internal interface IKernel
{
    /// <summary>
    /// The call on <c>Workspace</c> that evaluates it, and on <c>Partials</c> that differentiates it.
    /// </summary>
    string Call(string result, string[] x);

    /// <summary>The call on <c>Binder</c> that gives slots for the result.</summary>
    /// <param name="x">The code for the slots of each argument.</param>
    /// <param name="source">A string literal of what the user wrote, for messages.</param>
    string Allocation(string[] x, string source);

    /// <summary>The call on <c>Workspace</c> that adds to the gradient in one argument.</summary>
    string Pullback(int argument, string result, string[] x);

    /// <summary>That gradient as mathematics, for a comment, in terms of G, the gradient in the result.</summary>
    string GradientNotation(int argument, string[] x);
}

/// <inheritdoc cref="IKernel"/>
internal abstract record KernelAtom : Atom, IKernel
{
    public virtual string Call(string result, string[] x) => $"{Name}({result}, {string.Join(", ", x)})";

    public abstract string Allocation(string[] x, string source);

    public abstract string Pullback(int argument, string result, string[] x);

    public abstract string GradientNotation(int argument, string[] x);
}
