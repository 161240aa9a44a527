using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.CompilerServices;

public sealed partial class Binder
{
    private PartTree? _parts;

    /// <summary>Finds the parts of a model, to any depth.</summary>
    /// <param name="model">The owner of them all.</param>
    /// <param name="classes">Those whose variables and constraints the generator has read.</param>
    /// <param name="visit">Calls <see cref="Part"/> for each member of an object that holds parts.</param>
    public void FindParts(object model, Type[] classes, Action<object> visit) =>
        (_parts = new(classes, visit)).Search(model);

    /// <summary>Takes what a member holds: a part, a collection of them, or null.</summary>
    public void Part(string member, object? value) => _parts!.Add(member, value);

    /// <summary>The model and its parts, as far as they are of a type, each with what its names begin with.</summary>
    public IEnumerable<(T Owner, string Path)> Owners<T>() =>
        _parts!.Found.Where(found => found.Owner is T).Select(found => ((T)found.Owner, found.Path));

    /// <summary>The parts of exactly this class, each with what its names begin with.</summary>
    public IEnumerable<(T Part, string Path)> PartsOf<T>() =>
        _parts!.Found.Skip(1)
            .Where(found => found.Owner.GetType() == typeof(T))
            .Select(found => ((T)found.Owner, found.Path));

    /// <summary>Starts a call of a method that calls itself on the parts of its object.</summary>
    public PartOrder<T> FromTheLeaves<T>(T root, string source)
        where T : class =>
        new(
            this,
            [.. _parts!.FromTheLeaves(root ?? throw new BindFault($"{source} is called on null")).OfType<T>()],
            source);
}
