namespace Nmr.Edge.Host.Tests;

/// <summary>The folders of a project use each other one way. A folder is a namespace.</summary>
/// <remarks>
/// Neighbours are compared at every depth, each with all that is below it. The files beside subfolders count as one more neighbour.
/// A project's root is different, because it holds both the basics that every folder uses and the lists that know every folder. There each
/// type stands alone: a folder may use it or be used by it, but not both. Types of the root may use each other freely, as in any folder.
/// </remarks>
public class FolderRuleTests
{
    private const string Door = "It is a thin door, in its released namespace, onto one kind of instrument.";

    /// <summary>Uses that may pass. Each side is a type or a namespace, in full. One is the released type that cannot move.</summary>
    private static readonly (string User, string Used, string Why)[] Forced =
    [
        ("Nmr.Edge.Acquisition.Core.Health", "Nmr.Edge.Acquisition.MassSpectrometer", "Its Gauges has a released type of that folder."),
        ("Nmr.Edge.Acquisition.Core.CoreJson", "Nmr.Edge.Acquisition.MassSpectrometer.Gauges", "It writes Health.Gauges."),
        ("Nmr.Edge.Acquisition.Core.CoreJson", "Nmr.Edge.Acquisition.MassSpectrometer.Zones", "It writes Health.Gauges."),
        ("Nmr.Edge.Acquisition.Core.InstrumentCore", "Nmr.Edge.Acquisition.Consoles.Board", Door),
        ("Nmr.Edge.Acquisition.Sequences.SequenceCompiler", "Nmr.Edge.Acquisition.Consoles.Board", Door),
        ("Nmr.Edge.Hardware.Converters.DiscreteConverter", "Nmr.Edge.Hardware.Boards", "Its constructor takes the board's pins."),
        ("Nmr.Edge.Hardware.Converters.ReceiverConverter", "Nmr.Edge.Hardware.Boards", "Its constructor takes the board."),
        ("Nmr.Edge.Sim.Faults.SimulatorFault", "Nmr.Edge.Sim", "Its Names lists the faults of every simulated instrument."),
        ("Nmr.Edge.Station.Storage.Journal", "Nmr.Edge.Station.History", "Its Read is a thin door onto the archive."),
        ("Nmr.Edge.Station.Cycle.InstrumentSource", "Nmr.Edge.Station.Instruments", Door),
        ("Nmr.Edge.Station.Cycle.MassSource", "Nmr.Edge.Station.Instruments", Door),
    ];

    public static TheoryData<string> Projects =>
        [.. ProjectFolders().SelectMany(folder => Directory.GetFiles(folder, "*.csproj")).Select(file => Path.GetFileName(file)[..^7])];

    [Theory]
    [MemberData(nameof(Projects))]
    public void Folders_use_each_other_one_way(string project)
    {
        var uses = TypeUses.In(Path.Join(AppContext.BaseDirectory, (project == "Nmr.Edge.Host" ? "nmr-edge" : project) + ".dll"));
        var forced = Forced.Where(pass => Within(pass.User, project)).ToList();
        Assert.NotEmpty(uses);

        var cycles = Cycles(project, Without(forced)).ToList();

        Assert.True(cycles.Count == 0, string.Join("\n\n", cycles.Select(cycle => cycle.Text)));
        Assert.All(
            forced,
            pass =>
                Assert.True(
                    Cycles(project, Without([.. forced.Except([pass])])).Any(cycle => cycle.Uses.Any(use => Covers(pass, use))),
                    $"{pass.User} -> {pass.Used} closes no cycle. Take it out of {nameof(Forced)}."
                )
        );

        IEnumerable<(string, string)> Without(List<(string, string, string)> passes) =>
            uses.Where(use => !passes.Any(pass => Covers(pass, use)));
    }

    [Fact]
    public void Only_a_released_type_excuses_a_cycle()
    {
        var lists = ProjectFolders().SelectMany(folder => Directory.GetFiles(folder, "PublicAPI.Shipped.txt"));
        var names = lists.SelectMany(File.ReadLines).Select(line => line.Split('<')[0]).ToHashSet();
        Assert.All(Forced, pass => Assert.True(names.Overlaps([pass.User, pass.Used]), $"{pass}: neither side is a released type."));
    }

    [Theory]
    [InlineData("A.X>B.X B.Y>A.Y", "A B")]
    [InlineData("A.X>B.X B.X>C.X C.X>A.X C.X>D.X", "A B C")]
    [InlineData("A.M.X>B.X B.X>A.N.X", "A B")]
    [InlineData("A.M.X>A.N.X A.N.X>A.M.X", "A/M A/N")]
    [InlineData("A.X>A.M.X A.M.X>A.Y", "A/* A/M")]
    [InlineData("List>A.X A.X>Basic Basic>List", "A Basic.cs List.cs")]
    [InlineData("List>A.X A.X>Basic Basic>Other Other>Basic", "")]
    [InlineData("A.X>B.X A.X>C.X B.X>C.X C.X>C.Y C.Y>C.X", "")]
    public void The_rule_finds_a_cycle_of_any_length_and_depth(string uses, string folders)
    {
        var cycles = Cycles("P", uses.Split(' ').Select(use => use.Split('>')).Select(pair => ("P." + pair[0], "P." + pair[1])));
        Assert.Equal(folders, string.Join(' ', cycles.SelectMany(cycle => cycle.Folders)));
    }

    [Fact]
    public void A_use_inside_an_asynchronous_lambda_is_seen()
    {
        Func<Task<int>> hidden = async () => await Task.FromResult(new List<Remote.Plant[]>().Count);
        Assert.Contains(
            (typeof(FolderRuleTests).FullName!, "Nmr.Edge.Host.Tests.Remote.Plant"),
            TypeUses.In(hidden.Method.Module.Assembly.Location)
        );
    }

    private static IEnumerable<string> ProjectFolders() =>
        Directory
            .GetDirectories(Path.Join(Repository.Root, "src"))
            .Concat([Path.Join(Repository.Root, "hardware-sim"), Path.Join(Repository.Root, "firmware-host")]);

    private static bool Within(string name, string outer) => (name + ".").StartsWith(outer + ".", StringComparison.Ordinal);

    private static bool Covers((string User, string Used, string) pass, (string User, string Used) use) =>
        Within(use.User, pass.User) && Within(use.Used, pass.Used);

    private static List<Cycle> Cycles(string project, IEnumerable<(string User, string Used)> uses)
    {
        var arrows = uses.GroupBy(use => (From: Neighbour(use.User, use.Used), To: Neighbour(use.Used, use.User))).ToList();
        arrows.RemoveAll(arrow => arrow.Key.From == arrow.Key.To);
        var next = arrows.ToLookup(arrow => arrow.Key.From, arrow => arrow.Key.To);
        var reach = next.ToDictionary(from => from.Key, from => Reach(from.Key, []));
        return
        [
            .. arrows
                .Where(arrow => reach.GetValueOrDefault(arrow.Key.To, []).Contains(arrow.Key.From))
                .OrderBy(arrow => arrow.Count())
                .GroupBy(arrow => string.Join(' ', reach[arrow.Key.From].Where(other => Leads(other, arrow.Key.From)).Order()))
                .Select(group => new Cycle(
                    group.Key.Split(' '),
                    [.. group.SelectMany(arrow => arrow)],
                    $"These use each other: {group.Key}"
                        + string.Concat(group.Select(arrow => $"\n  {arrow.Key.From} -> {arrow.Key.To}: {Listed(arrow)}"))
                ))
                .Where(cycle => !cycle.Folders.All(name => name.EndsWith(".cs", StringComparison.Ordinal))),
        ];

        bool Leads(string from, string to) => reach.GetValueOrDefault(from, []).Contains(to);

        HashSet<string> Reach(string from, HashSet<string> seen)
        {
            foreach (var to in next[from].Where(seen.Add))
            {
                Reach(to, seen);
            }

            return seen;
        }

        // The folder that holds a type, at the depth where its path leaves the other type's.
        string Neighbour(string type, string other)
        {
            string[] own = Folders(type);
            var shared = own.Zip(Folders(other)).TakeWhile(pair => pair.First == pair.Second).Count();
            return own.Length == 0 ? Short(type) + ".cs" : string.Join('/', own.Append("*").Take(shared + 1));
        }

        string[] Folders(string type) => Within(type, project) ? type[(project.Length + 1)..].Split('.')[..^1] : [];

        static string Short(string type) => type.Split('.')[^1];

        static string Listed(IEnumerable<(string User, string Used)> uses) =>
            string.Join(", ", uses.Select(use => $"{Short(use.User)} uses {Short(use.Used)}").Order());
    }

    private sealed record Cycle(string[] Folders, List<(string User, string Used)> Uses, string Text);
}
