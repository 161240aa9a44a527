using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Saving;
using Biconvex.Dsl.Solving;

namespace Biconvex.Dsl;

/// <summary>
/// Saves and loads a model's variables, with the multipliers that let its next solve start warm. The file is a NumPy
/// <c>.npz</c> with one array for each variable, under its name or path. The model's data is not in it.
/// </summary>
public static class Checkpoint
{
    /// <summary>Saves to a file. An older file of that name is replaced only once the new one is whole.</summary>
    /// <exception cref="ModelException">A variable is null or not finite.</exception>
    /// <exception cref="InvalidOperationException">The model is being solved.</exception>
    public static void Save(IBiconvexModel model, string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        WholeFile.Write(path, Take(model).Write);
    }

    /// <summary>Saves to a stream, from its position on. The stream stays open.</summary>
    /// <inheritdoc cref="Save(IBiconvexModel, string)" path="/exception"/>
    public static void Save(IBiconvexModel model, Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        Take(model).Write(stream);
    }

    /// <summary>Loads a checkpoint, or an <c>.npz</c> from NumPy. If it throws, the model is as it was.</summary>
    /// <exception cref="ModelException">The file lacks a variable, or has one of another shape.</exception>
    /// <exception cref="InvalidDataException">The file is damaged, too large, or of a later version.</exception>
    /// <exception cref="InvalidOperationException">The model is being solved.</exception>
    public static void Load(IBiconvexModel model, string path)
    {
        // Sharing lets a solve that is still running replace the file.
        using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        Load(model, stream, path);
    }

    /// <summary>Loads from a stream's position to its end. The stream stays open.</summary>
    /// <inheritdoc cref="Load(IBiconvexModel, string)" path="/exception"/>
    public static void Load(IBiconvexModel model, Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        Load(model, stream, "the checkpoint");
    }

    private static Snapshot Take(IBiconvexModel model)
    {
        var variables = VariablesOf(model, isForLoading: false);
        return WarmState.AtRest(model).Snapshot(variables, variables.Point);
    }

    private static void Load(IBiconvexModel model, Stream stream, string source)
    {
        var variables = VariablesOf(model, isForLoading: true);
        var warm = WarmState.Acquire(model);
        try
        {
            var loaded = SnapshotReader.Read(stream, source, variables.Arrays, variables.Point.Length);
            variables.Store(loaded.Point);
            warm.Remember(loaded);
        }
        finally
        {
            warm.Release();
        }
    }

    private static ModelVariables VariablesOf(IBiconvexModel model, bool isForLoading)
    {
        ArgumentNullException.ThrowIfNull(model);
        return new(Contract.Checked(model.Compile()), isForLoading);
    }
}
