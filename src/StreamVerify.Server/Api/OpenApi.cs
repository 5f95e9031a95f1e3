using System.Text.Json.Nodes;
using System.Text.Json.Schema;
using Microsoft.AspNetCore.Http;
using StreamVerify.Server.Security;

namespace StreamVerify.Server.Api;

/// <summary>Writes the OpenAPI 3.1 document from the routes' own declarations and reply types.</summary>
internal static class OpenApi
{
    private const string SchemeName = "token";

    public static Route RouteFor(IReadOnlyList<Route> routes)
    {
        var document = new Lazy<JsonObject>(() => Describe(routes));
        return new Route(
            HttpMethods.Get, "/openapi/v1.json", "get_openapi", "This document.", http => Replies.JsonAsync(http, document.Value))
        {
            Access = Access.Public,
        };
    }

    private static JsonObject Describe(IReadOnlyList<Route> routes) => new()
    {
        ["openapi"] = "3.1.0",
        ["info"] =
            new JsonObject { ["title"] = "StreamVerify", ["version"] = "1", ["description"] = "Live verification of weather forecasts." },
        ["paths"] = Map(
            routes.GroupBy(route => route.Path), path => path.Key, path => Map(path, route => route.Method.ToLowerInvariant(), Operation)),
        ["components"] = new JsonObject
        {
            ["schemas"] = Map(
                routes.Select(route => route.Reply).Append(typeof(Problem)).OfType<Type>().Distinct(), type => type.Name, Schema),
            ["securitySchemes"] = new JsonObject
            {
                [SchemeName] = new JsonObject
                {
                    ["type"] = "http",
                    ["scheme"] = "bearer",
                    ["description"] =
                        "A read, write or admin token; each level includes those before it. A server may allow anonymous access.",
                },
            },
        },
    };

    private static JsonObject Operation(Route route)
    {
        var parameters = route.Parameters.Select(parameter => new JsonObject
        {
            ["name"] = parameter.Name,
            ["in"] = "query",
            ["description"] = parameter.Help,
            ["schema"] = new JsonObject { ["type"] = parameter.IsSwitch ? "boolean" : "string" },
        }).Concat(route.Path.Split('/').Where(part => part.StartsWith('{')).Select(part => PathParameter(part[1..^1], route.PathValues)));
        var operation = new JsonObject
        {
            ["operationId"] = route.Name,
            ["summary"] = route.Summary,
            ["parameters"] = new JsonArray([.. parameters]),
            ["security"] = route.Access == Access.Public
                ? new JsonArray()
                : new JsonArray(new JsonObject { [SchemeName] = new JsonArray(AccessPolicy.NameOf(route.Access)) }),
            ["responses"] = new JsonObject
            {
                ["200"] = Response("Done.", route.Produces, route.Reply),
                ["default"] = Response("What went wrong, and the cure.", ["application/problem+json"], typeof(Problem)),
            },
        };
        if (route.Consumes.Count > 0)
        {
            var content = Map(route.Consumes, type => type, type =>
                type == Replies.JsonType && route.Example is not null
                    ? new JsonObject { ["example"] = JsonNode.Parse(route.Example) }
                    : []);
            operation["requestBody"] = new JsonObject { ["required"] = true, ["content"] = content };
        }

        return operation;
    }

    private static JsonObject PathParameter(string name, IReadOnlyList<string> values)
    {
        var schema = new JsonObject { ["type"] = "string" };
        if (values.Count > 0)
        {
            schema["enum"] = new JsonArray([.. values.Select(value => JsonValue.Create(value))]);
        }

        return new JsonObject { ["name"] = name, ["in"] = "path", ["required"] = true, ["schema"] = schema };
    }

    private static JsonObject Response(string description, IEnumerable<string> types, Type? reply) => new()
    {
        ["description"] = description,
        ["content"] = Map(types, type => type, type => reply is not null && type.EndsWith("json", StringComparison.Ordinal)
            ? new JsonObject { ["schema"] = new JsonObject { ["$ref"] = $"#/components/schemas/{reply.Name}" } }
            : []),
    };

    // The exporter's references start from its own root, which here lies among the components.
    private static JsonNode Schema(Type type) => JsonNode.Parse(
        Replies.Json.GetJsonSchemaAsNode(type, new JsonSchemaExporterOptions { TreatNullObliviousAsNonNullable = true }).ToJsonString()
            .Replace("\"$ref\":\"#", $"\"$ref\":\"#/components/schemas/{type.Name}", StringComparison.Ordinal))!;

    private static JsonObject Map<T>(IEnumerable<T> items, Func<T, string> name, Func<T, JsonNode> value) =>
        new(items.Select(item => KeyValuePair.Create(name(item), (JsonNode?)value(item))));

    private sealed record Problem(string Type, string Title, int Status, string Detail);
}
