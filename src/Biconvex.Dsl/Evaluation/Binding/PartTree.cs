namespace Biconvex.Dsl.Evaluation;

/// <summary>Finds the parts of a model, depth first, and names each by the first path that reaches it.</summary>
/// <param name="classes">Those that a part may be of.</param>
/// <param name="visit">Calls <see cref="Add"/> for each member of an object that holds parts.</param>
internal sealed class PartTree(Type[] classes, Action<object> visit)
{
    /// <summary>The search recurses, and the length of a path grows with its depth.</summary>
    private const int MaxDepth = 500;

    private readonly HashSet<object> _open = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<object, List<object>> _partsOf = new(ReferenceEqualityComparer.Instance);
    private List<object> _parts = [];
    private string _path = "";

    /// <summary>The model and then its parts. A path is empty or ends in a dot.</summary>
    public List<(object Owner, string Path)> Found { get; } = [];

    public void Search(object model) => Enter(model, "");

    public void Add(string member, object? value) => AddAt(_path + member, value);

    /// <summary>An object and all the parts beneath it, each after its own parts.</summary>
    public List<object> FromTheLeaves(object root)
    {
        List<object> order = [];
        HashSet<object> seen = new(ReferenceEqualityComparer.Instance);
        void Descend(object owner)
        {
            if (!seen.Add(owner))
                return;
            _partsOf.GetValueOrDefault(owner)?.ForEach(Descend);
            order.Add(owner);
        }
        Descend(root);
        return order;
    }

    private void AddAt(string name, object? value)
    {
        if (value is null)
            return;
        if (_open.Contains(value))
            throw new BindFault($"{name} leads back to a model that it is a part of; parts may not form a cycle");
        if (Array.IndexOf(classes, value.GetType()) >= 0)
        {
            Enter(value, name + ".");
            return;
        }
        if (MemberNames.Of(name, value) is not { } items)
        {
            var type = value.GetType().Name;
            throw new BindFault(
                $"{name} is a {type}, which the generator has not read; declare {type} in the model's project");
        }
        foreach (var item in items)
            AddAt(item.Name, item.Value);
    }

    private void Enter(object owner, string path)
    {
        _parts.Add(owner);
        if (_partsOf.ContainsKey(owner))
            return;
        if (_open.Count > MaxDepth)
            throw new BindFault($"parts are nested more than {MaxDepth} deep; keep a long chain in one list");
        var outer = (_path, _parts);
        _partsOf[owner] = _parts = [];
        Found.Add((owner, _path = path));
        _open.Add(owner);
        visit(owner);
        _open.Remove(owner);
        (_path, _parts) = outer;
    }
}
