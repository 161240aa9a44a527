namespace Biconvex.Dsl.Generators.Atoms;

/// <summary>
/// A smooth number computed from whole arrays, by the member of this name in the runtime's <c>ArrayAtom</c>.
/// </summary>
internal abstract record ArrayAtom : KernelAtom
{
    /// <summary>
    /// Whether it can stay finite as its last argument becomes singular, so that the solver must keep that in the
    /// semidefinite cone.
    /// </summary>
    public virtual bool NeedsCone => false;

    private string Runtime => $"Bcx::ArrayAtom.{Name}";

    public sealed override string Allocation(string[] x, string source) =>
        $"Apply({Runtime}, {source}, {string.Join(", ", x)})";

    public sealed override string Call(string result, string[] x) =>
        $"Apply({Runtime}, {result}, {string.Join(", ", x)})";

    public sealed override string Pullback(int argument, string result, string[] x) =>
        $"PullApply({Runtime}, {argument}, {result}, {string.Join(", ", x)})";
}
