using System.Text.Json;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Saving;

/// <summary>Reads a checkpoint, or a plain <c>.npz</c>, for a model's variables. It does not touch the model.</summary>
/// <param name="archive">The file.</param>
/// <param name="source">What to call it in a message.</param>
internal sealed class SnapshotReader(NpzReader archive, string source)
{
    /// <summary>How many bytes more than the whole file an array of the warm start may unpack to.</summary>
    private const long WarmAllowance = 64 << 20;

    private const int MaxNamesShown = 8;

    /// <exception cref="ModelException">The file is for other variables.</exception>
    /// <exception cref="InvalidDataException">It is damaged.</exception>
    public static Snapshot Read(Stream stream, string source, VariableArray[] variables, int pointLength)
    {
        try
        {
            using var archive = new NpzReader(stream, variables.Length);
            return new SnapshotReader(archive, source).Read(variables, new double[pointLength]);
        }
        catch (Exception fault)
            when (fault is InvalidDataException or EndOfStreamException or JsonException or ArgumentException)
        {
            throw new InvalidDataException($"Cannot load {source}: {fault.Message.TrimEnd('.')}.", fault);
        }
    }

    private Snapshot Read(VariableArray[] variables, double[] point)
    {
        var manifest = ReadManifest();
        var names = Array.ConvertAll(variables, variable => variable.Name);
        CheckNames(names, manifest);
        var headers = Array.ConvertAll(variables, FittingHeader);
        foreach (var (variable, header) in variables.Zip(headers))
        {
            using var slots = variable.Slots(header.IsFortranOrder, header.IsComplex).GetEnumerator();
            foreach (var number in archive.Numbers(variable.Name, header.FileLength))
            {
                slots.MoveNext();
                point[slots.Current] = double.IsFinite(number)
                    ? number
                    : throw Misfit($"its {variable.Name} holds {number}, and a variable must be finite");
            }
        }

        // A dictionary that was filled in another order has its rows in another order too.
        var warm = manifest is { WarmStart: { } figures } && manifest.Variables.SequenceEqual(names)
            ? ReadWarmStart(figures)
            : null;
        return new(variables, point, manifest?.HasSolved ?? false, warm);
    }

    private Manifest? ReadManifest()
    {
        if (!archive.Has(Manifest.EntryName))
            return null;
        using var stream = archive.Open(Manifest.EntryName, archive.MaxListLength);
        return Manifest.Read(stream);
    }

    /// <summary>
    /// A plain file may hold other arrays too, but no other member of one of the model's collections.
    /// </summary>
    private void CheckNames(string[] names, Manifest? manifest)
    {
        var saved = manifest?.Variables ?? [.. archive.Arrays];
        if (names.Except(saved).FirstOrDefault() is { } missing)
        {
            var shown = string.Join(", ", saved.Take(MaxNamesShown))
                + (saved.Length > MaxNamesShown ? " and more" : "");
            throw Misfit($"it has no variable {missing}. It holds {(saved.Length == 0 ? "none" : shown)}");
        }
        var families = names.Select(MemberNames.WithoutKeys).ToHashSet();
        bool IsVariable(string name) => manifest is not null || families.Contains(MemberNames.WithoutKeys(name));
        if (saved.Except(names).FirstOrDefault(IsVariable) is { } extra)
            throw Misfit($"it holds the variable {extra}, which the model does not have");
    }

    private NpyHeader FittingHeader(VariableArray variable)
    {
        var header = archive.Header(variable.Name);
        var saved = NpyHeader.Tuple(header.Shape);
        var wanted = NpyHeader.Tuple(variable.Shape);
        if (!AsVector(header.Shape).SequenceEqual(AsVector(variable.Shape)))
            throw Misfit($"its {variable.Name} has the shape {saved}, and the model's has {wanted}");
        return header.IsComplex && !variable.IsComplex
            ? throw Misfit($"its {variable.Name} is complex, and the model's is real")
            : header;
    }

    /// <summary>A vector and a matrix of one column hold the same entries in the same order.</summary>
    private static int[] AsVector(int[] shape) => shape is [var rows, 1] ? [rows] : shape;

    private WarmStart ReadWarmStart(Manifest.WarmFigures figures)
    {
        var arrays = Array.ConvertAll(WarmStart.ArrayNames, ReadWarmArray);
        var warm = new WarmStart(
            figures.IsSolved, figures.Sizes, figures.Penalty, arrays[0], arrays[1], arrays[2], arrays[3]);
        return warm.IsSound ? warm : throw new InvalidDataException("its warm start is not one that a solve leaves");
    }

    private double[] ReadWarmArray(string name) => archive.Header(name).Type == "f8"
        ? [.. archive.Numbers(name, archive.Length + WarmAllowance)]
        : throw new InvalidDataException($"{name} is not in double precision");

    private ModelException Misfit(FormattableString cause) =>
        new($"Cannot load {source} into this model: {FormattableString.Invariant(cause)}.");
}
