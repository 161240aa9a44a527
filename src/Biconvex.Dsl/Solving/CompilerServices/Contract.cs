namespace Biconvex.Dsl.CompilerServices;

/// <summary>
/// The versions of generated code that this runtime can run. That code is compiled into the user's assembly, which may
/// later meet another release of the runtime. Raise <see cref="Newest"/>, and the generator's number with it, in any
/// release whose generated code needs something that the last runtime lacked.
/// </summary>
internal static class Contract
{
    /// <summary>Release 1.0.0, whose generated code states no version.</summary>
    public const int Oldest = 1;

    /// <summary>What this release's generator writes.</summary>
    public const int Newest = 2;

    /// <summary>Returns the model, if this runtime can run it.</summary>
    /// <exception cref="NotSupportedException">Its generator was too old or too new.</exception>
    public static CompiledModel Checked(CompiledModel compiled)
    {
        ArgumentNullException.ThrowIfNull(compiled);
        var version = compiled.ContractVersion;
        if (version is >= Oldest and <= Newest)
            return compiled;
        var model = compiled.GetType().DeclaringType ?? compiled.GetType();
        var assembly = model.Assembly.GetName().Name;
        var remedy = version > Newest
            ? $"Update Biconvex.Dsl to the release that {assembly} was built with, or a later one."
            : $"Build {assembly} again with this release of Biconvex.Dsl.";
        throw new NotSupportedException(
            $"The code generated for {model.Name} has contract version {version}, "
            + $"and this Biconvex.Dsl runs versions {Oldest} to {Newest}. {remedy}");
    }
}
