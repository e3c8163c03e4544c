using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.Loader;

namespace Nmr.Edge.Host.Tests.Released;

/// <summary>What PublicAPI.Shipped.txt does not say of a public type.</summary>
public class TypeTests
{
    private const BindingFlags Own = BindingFlags.DeclaredOnly | BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    public static TheoryData<string> Versions => Release.Versions;

    [Theory]
    [MemberData(nameof(Versions))]
    public void A_public_type_keeps_its_kind_and_bases_and_demands_nothing_new(string version)
    {
        var (release, kinds, demands) = (new Release(version), new Names(), new Names());
        foreach (var type in new Libraries().Ours.SelectMany(library => library.GetExportedTypes()))
        {
            kinds.Add($"{type}", [type.Assembly.GetName().Name!, Kind(type), .. Bases(type).Select(each => $"{each}")]);
            kinds.Add($"{type}", type is { IsClass: true, IsSealed: false } ? ["unsealed"] : []);
            demands.Add($"{type}", type.GetMembers(Own).Where(IsDemanded).Select(member => member.Name));
        }

        release.AssertKept("types.txt", kinds);
        var released = release.Recorded("types.txt", kinds);
        var added = demands.Without(release.Recorded("demands.txt", demands)).Where((type, _) => released.In(type).Any());
        Assert.True(added.IsEmpty, $"Code written for {version} does not set or implement these:\n{added}");
    }

    private static string Kind(Type type) =>
        type switch
        {
            { IsInterface: true } => "interface",
            { IsEnum: true } => $"enum-of-{type.GetEnumUnderlyingType().Name}",
            { IsByRefLike: true } => "ref-struct",
            { IsValueType: true } => "struct",
            { IsAbstract: true, IsSealed: true } => "static",
            _ => "class",
        };

    private static IEnumerable<Type> Bases(Type type)
    {
        IEnumerable<Type> bases = type.IsEnum ? [] : type.GetInterfaces();
        for (var parent = type.BaseType; type.IsClass && parent is { BaseType: not null }; parent = parent.BaseType)
        {
            bases = bases.Append(parent);
        }

        // The list of members already has a record's Equals.
        return bases.Where(each => each.IsVisible && each.Name != typeof(IEquatable<>).Name);
    }

    private static bool IsDemanded(MemberInfo member) =>
        member is MethodInfo method
            ? method.IsAbstract && (method.IsPublic || method.IsFamily || method.IsFamilyOrAssembly)
            : member is PropertyInfo or FieldInfo && member.IsDefined(typeof(RequiredMemberAttribute));

    /// <summary>The libraries beside the program, which during a recording are not those that the tests were built with.</summary>
    private sealed class Libraries : AssemblyLoadContext
    {
        private readonly string _folder = Path.GetDirectoryName(Release.Program)!;

        public IEnumerable<Assembly> Ours =>
            Directory
                .GetFiles(_folder, "Nmr.Edge.*.dll")
                .Select(AssemblyName.GetAssemblyName)
                .Where(name => !name.Name!.Contains("Test", StringComparison.Ordinal))
                .Select(LoadFromAssemblyName);

        protected override Assembly? Load(AssemblyName name) =>
            Path.Join(_folder, $"{name.Name}.dll") is var path && File.Exists(path) ? LoadFromAssemblyPath(path) : null;
    }
}
