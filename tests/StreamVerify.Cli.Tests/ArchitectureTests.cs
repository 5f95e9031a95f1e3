using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace StreamVerify.Cli.Tests;

/// <summary>Which project may use which, and what the pure ones may not touch.</summary>
public sealed class ArchitectureTests
{
    private const string Prefix = "StreamVerify.";

    // Each pattern is matched against whole names: "Namespace.Type", or "Namespace.Type::Member".
    private const string InputOutput =
        @"System\.Net\..*|System\.Console|System\.Diagnostics\.Process|System\.IO\.(Pipes|MemoryMappedFiles)\..*"
        + @"|System\.IO\.(File|FileInfo|FileStream|FileSystemWatcher|Directory|DirectoryInfo|RandomAccess|StreamReader|StreamWriter)";

    private const string Clock =
        @"System\.DateTime(Offset)?::get_(Now|UtcNow|Today)|System\.Environment::get_TickCount(64)?|System\.TimeProvider"
        + @"|System\.Diagnostics\.Stopwatch|System\.(Threading|Timers)\.(Periodic)?Timer|System\.Threading\.Tasks\.Task::Delay";

    private const string Threads =
        @"System\.Threading\.(Thread|ThreadPool)|System\.Linq\.ParallelEnumerable"
        + @"|System\.Threading\.Tasks\.(Parallel|TaskFactory(`1)?|Task::(Run|Start))";

    /// <summary>A project may use those listed, and whatever they may use.</summary>
    private static readonly Dictionary<string, string[]> MayUse = new()
    {
        ["Scores"] = [],
        ["Contracts"] = [],
        ["Engine"] = ["Scores", "Contracts"],
        ["Formats"] = ["Scores", "Contracts"],
        ["Storage"] = ["Engine"],
        ["Pipeline"] = ["Engine", "Storage"],
        ["Server"] = ["Pipeline", "Formats"],
        ["Cli"] = ["Server"],
    };

    public static TheoryData<string> Projects => [.. MayUse.Keys];

    [Theory, MemberData(nameof(Projects))]
    public void A_project_file_refers_only_to_what_the_project_may_use(string project)
    {
        var file = XDocument.Load(Path.Combine(Shared.Root, "src", Prefix + project, $"{Prefix}{project}.csproj"));
        var references = file.Descendants("ProjectReference")
            .Select(reference => Path.GetFileNameWithoutExtension(reference.Attribute("Include")!.Value.Replace('\\', '/')));

        Assert.Empty(references.Except(Allowed(project)));
    }

    [Theory, MemberData(nameof(Projects))]
    public void An_assembly_refers_only_to_what_the_project_may_use(string project)
    {
        var references = Inspect(project, metadata =>
            metadata.AssemblyReferences.Select(handle => metadata.GetString(metadata.GetAssemblyReference(handle).Name)));

        Assert.Empty(references.Where(name => name.StartsWith("StreamVerify", StringComparison.OrdinalIgnoreCase)).Except(Allowed(project)));
    }

    [Fact]
    public void Every_source_project_has_a_rule() =>
        Assert.Equal(MayUse.Keys.Select(project => $"{Prefix}{project}.csproj").Order(), ProjectFiles("src").Order());

    [Fact]
    public void Every_project_is_in_the_solution_and_so_is_built_and_tested()
    {
        var solution = File.ReadAllText(Path.Combine(Shared.Root, "StreamVerify.sln"));

        Assert.All(ProjectFiles("src").Concat(ProjectFiles("tests")), file => Assert.Contains(file, solution));
    }

    [Fact]
    public void Scores_does_no_input_or_output() => Assert.Empty(Uses("Scores", InputOutput));

    [Fact]
    public void Engine_uses_no_clock_thread_socket_or_file() => Assert.Empty(Uses("Engine", $"{Clock}|{Threads}|{InputOutput}"));

    [Theory]
    [InlineData(InputOutput, "System.IO.FileStream")]
    [InlineData(Clock, "System.Environment::get_TickCount64")]
    [InlineData(Threads, "System.Threading.Tasks.TaskFactory")]
    public void The_patterns_find_what_Storage_is_known_to_use(string pattern, string name) =>
        Assert.Contains(name, Uses("Storage", pattern));

    private static IEnumerable<string> Allowed(string project) => MayUse[project].SelectMany(used => Allowed(used).Append(Prefix + used));

    private static IEnumerable<string> ProjectFiles(string top) => Directory.GetDirectories(Path.Combine(Shared.Root, top))
        .SelectMany(folder => Directory.GetFiles(folder, "*.csproj"))
        .Select(Path.GetFileName);

    /// <summary>The types and members of other assemblies that the project's compiled code names.</summary>
    private static IEnumerable<string> Uses(string project, string pattern) => Inspect(project, metadata =>
    {
        string Name(TypeReferenceHandle handle)
        {
            var type = metadata.GetTypeReference(handle);
            return $"{metadata.GetString(type.Namespace)}.{metadata.GetString(type.Name)}";
        }

        var members = metadata.MemberReferences.Select(metadata.GetMemberReference)
            .Where(member => member.Parent.Kind == HandleKind.TypeReference)
            .Select(member => $"{Name((TypeReferenceHandle)member.Parent)}::{metadata.GetString(member.Name)}");
        return metadata.TypeReferences.Select(Name).Concat(members);
    }).Where(name => Regex.IsMatch(name, $"^({pattern})$"));

    private static List<string> Inspect(string project, Func<MetadataReader, IEnumerable<string>> select)
    {
        var assembly = project == "Cli" ? "streamverify" : Prefix + project;
        using var reader = new PEReader(File.OpenRead(Path.Combine(AppContext.BaseDirectory, $"{assembly}.dll")));
        return [.. select(reader.GetMetadataReader())];
    }
}
